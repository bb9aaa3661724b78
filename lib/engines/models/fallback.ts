import type { Engine, ModelRequest, Reply } from "../../core/engine.js";
import { AgentError, type ErrorCode, infoOf } from "../../core/values/errors.js";
import type { EngineEvent } from "../../core/values/events.js";
import { latestRequest } from "../../core/values/message.js";

export interface FallbackOptions {
  /** Whether an error passes the request on. Default: any that is about the engine, and not about the request. */
  readonly when?: (error: AgentError) => boolean;
}

const UNAVAILABLE: readonly ErrorCode[] = [
  "auth",
  "missing_dependency",
  "network",
  "out_of_memory",
  "provider",
  "rate_limit",
  "timeout",
  "unknown_model",
  "unsupported",
];

/**
 * Tries `engines` in order, at every step, each after its own retries. Once text or thinking has been shown the
 * request stays with its engine. A reply's `model` names the engine that wrote it.
 */
export function fallback(engines: readonly Engine[], options: FallbackOptions = {}): Engine {
  if (!Array.isArray(engines) || !engines.length || engines.some((engine) => typeof engine?.generate !== "function")) {
    throw new AgentError("invalid_config", "fallback needs an array of engines, such as fallback([first, second]).");
  }
  const { when = ({ code }) => UNAVAILABLE.includes(code) } = options;
  const all: readonly Engine[] = [...engines];
  const sighted = all.filter(({ vision }) => vision !== false);
  /** The prompt is fitted before it is known who will answer. */
  const smallestWindow = (): number | undefined => {
    const windows = all.flatMap(({ contextWindow }) => contextWindow ?? []);
    return windows.length ? Math.min(...windows) : undefined;
  };
  // Only the first is asked: a spare's server would load its model for nothing.
  const ask = all[0]?.findWindow?.bind(all[0]);

  async function generate(request: ModelRequest, emit: (event: EngineEvent) => void): Promise<Reply> {
    const candidates = sighted.length && asksAboutImage(request) ? sighted : all;
    const reports: string[] = [];
    for (let attempt = 1; ; attempt++) {
      const engine = candidates[attempt - 1] as Engine;
      let shown = false;
      try {
        const reply = await engine.generate(request, (event) => {
          shown ||= event.type === "text_delta" || event.type === "thinking_delta";
          emit(event);
        });
        return { ...reply, model: reply.model ?? engine.id };
      } catch (error) {
        request.signal.throwIfAborted();
        if (shown || !(error instanceof AgentError) || !when(error)) throw error;
        reports.push(`${engine.id}: ${error.message}`);
        if (attempt === candidates.length) throw allFailed(reports, error);
        emit({ type: "retry", attempt, delayMs: 0, error: infoOf(error) });
      }
    }
  }

  return {
    id: `fallback/${all.map(({ id }) => id).join(",")}`,
    get contextWindow() {
      return smallestWindow();
    },
    findWindow: ask && ((tokens, signal) => ask(tokens, signal).then(smallestWindow)),
    vision: sighted.length > 0,
    generate,
  };
}

/** An engine without vision may lose an earlier image, but not one that the user has just sent. */
function asksAboutImage({ messages }: ModelRequest): boolean {
  return latestRequest(messages).some(
    ({ role, content }) => role === "user" && content.some(({ type }) => type === "image"),
  );
}

function allFailed(reports: readonly string[], last: AgentError): AgentError {
  const error = new AgentError(last.code, `Every engine failed.\n${reports.join("\n")}`, { cause: last });
  if (last.status) error.status = last.status;
  if (last.usage) error.usage = last.usage;
  return error;
}
