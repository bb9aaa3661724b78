import { AgentError, messageOf } from "../../../core/values/errors.js";

export function outOfMemory(detail: string): AgentError {
  const advice = "Close other tabs, or use a smaller model, `dtype` or `contextWindow`.";
  return new AgentError("out_of_memory", `There is not enough memory for the model. ${advice} (${detail})`);
}

export function lostGpu(detail: string): AgentError {
  const advice = 'Try again, which reloads the model, or set `device: "wasm"`.';
  return new AgentError("provider", `The GPU was lost. ${advice} (${detail})`);
}

export function notLoaded(what: string, advice: string, cause: unknown): AgentError {
  return globalThis.navigator?.onLine === false
    ? new AgentError("network", `${what} did not load, since the browser is offline. Connect, and try again.`)
    : new AgentError("missing_dependency", `${what} did not load. ${advice} (${messageOf(cause)})`);
}

/** The runtime throws plain errors, so their text is all there is to go on. */
export function explain(error: unknown): AgentError {
  if (error instanceof AgentError) return error;
  const detail = messageOf(error);
  if (/out of memory|bad_alloc|allocation failed|(failed to|could not|cannot) allocate/i.test(detail)) {
    return outOfMemory(detail);
  }
  if (/device.{0,10} lost|external instance|mapAsync/i.test(detail)) return lostGpu(detail);
  if (/unsupported model type/i.test(detail)) {
    return new AgentError(
      "unsupported",
      `transformers.js cannot generate text with this model. Check its config.json. (${detail})`,
    );
  }
  if (/no available backend/i.test(detail)) {
    const advice =
      "Check the connection, that its .wasm and .mjs files are served, and that a Content Security Policy allows 'wasm-unsafe-eval'.";
    return notLoaded("The ONNX runtime", advice, error);
  }
  return new AgentError("provider", `The model failed, and will be reloaded for the next request: ${detail}`);
}
