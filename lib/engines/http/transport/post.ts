// This folder moves one request over the network: its address and headers, the streamed response, stalls and retries,
// and the reading of a server's errors.
import type { ModelRequest, Reply } from "../../../core/engine.js";
import { type AgentError, infoOf } from "../../../core/values/errors.js";
import type { EngineEvent } from "../../../core/values/events.js";
import { isObject, isTooDeep } from "../../../core/values/json.js";
import { sleep } from "../../../runtime/time.js";
import { priced } from "../cost.js";
import type { HttpOptions } from "../options.js";
import type { Protocol, Target } from "../protocol.js";
import { stringify } from "../wire/wire.js";
import { join, keyOf, secretsOf, toHeaders } from "./address.js";
import { exchange } from "./exchange.js";
import { Failure } from "./failure.js";
import { assertSize } from "./read.js";

/** A request as it is sent. */
export interface Letter {
  readonly protocol: Protocol;
  readonly request: ModelRequest;
  readonly url: string;
  readonly body: string;
}

/** The server's answer that it will not take this request, as opposed to not now. */
export interface Refusal {
  readonly error: AgentError;
  /** All that it said, with any secret still in it, and the body that held it. */
  readonly words: string;
  readonly body: unknown;
  /** What had come of the reply. */
  readonly partial: Reply;
  /** Whether some of that was shown, which cannot be taken back. */
  readonly shown: boolean;
}

/** A server that asks for a longer wait is not retried, and the app decides what to do. */
const LONGEST_RETRY_WAIT_MS = 60_000;

export async function write(
  protocol: Protocol,
  request: ModelRequest,
  target: Target,
  extra?: object,
): Promise<Letter> {
  const { path, body, written } = await protocol.encode(request, target);
  const fields = stringify(extra ? overlay(body, extra) : body);
  return {
    protocol,
    request,
    url: join(target.baseURL, path),
    body: written ? `${fields.slice(0, -1)},${written}}` : fields,
  };
}

/** Groups of settings merge, such as Gemini's `generationConfig`. One with a `type` is a choice, and replaces. */
function overlay(body: object, extra: object): object {
  const merged = Object.entries(extra).map(([key, value]) => {
    const own: unknown = body[key as keyof object];
    return [key, isObject(own) && isObject(value) && !value.type ? { ...own, ...value } : value];
  });
  return { ...body, ...Object.fromEntries(merged) };
}

export async function post(
  { protocol, request, url, body }: Letter,
  target: Target,
  options: HttpOptions,
  emit: (event: EngineEvent) => void,
): Promise<Reply | Refusal> {
  const { signal, stream } = request;
  const { maxRetries = 2, prices } = options;
  const stallMs = options.stallTimeoutMs ?? target.facts.stallTimeoutMs ?? (stream ? 120_000 : 600_000);
  for (let attempt = 1; ; attempt++) {
    const key = await keyOf(options);
    const headers = toHeaders(protocol.headers(key, target), options.headers);
    let shown = false;
    let length = 0;
    const decoder = protocol.decoder((event) => {
      length += event.text.length;
      assertSize(length);
      if (!stream) return;
      shown ||= event.type !== "tool_input_delta";
      emit(event);
    }, request);
    const read = (): Reply => ({ server: target.server, ...decoder.reply(), usage: priced(decoder.usage, prices) });
    try {
      await exchange(options.fetch, url, { method: "POST", headers, body, signal }, stallMs, decoder);
      const reply = read();
      // A part's `meta` is stored and sent back as it came.
      if (reply.content.some(({ meta }) => isTooDeep(meta))) {
        throw new Failure("provider", "The server's reply is nested too deeply.");
      }
      return reply;
    } catch (failure) {
      signal.throwIfAborted();
      if (!(failure instanceof Failure)) throw failure;
      const error = await failure.toError(secretsOf(key, options.headers, target.baseURL));
      if (decoder.usage) error.usage = priced(decoder.usage, prices);
      const { isRefusal, words = "", retryable, retryAfterMs } = failure.diagnosis;
      if (isRefusal) return { error, words, body: failure.complaint?.body, shown, partial: read() };

      const delayMs = Math.round(retryAfterMs ?? Math.min(250 * 2 ** attempt, 8000) * (1 - Math.random() / 4));
      // Text that was shown cannot be taken back, and a second attempt would show it twice.
      if (shown || !retryable || attempt > maxRetries || delayMs > LONGEST_RETRY_WAIT_MS) throw error;
      emit({ type: "retry", attempt, delayMs, error: infoOf(error) });
      await sleep(delayMs, signal);
    }
  }
}
