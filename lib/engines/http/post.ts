// One request on the wire, tried again for as long as its failures may pass.
import type { ModelRequest, Reply } from "../../core/engine.js";
import { type AgentError, infoOf } from "../../core/errors.js";
import type { EngineEvent } from "../../core/events.js";
import { isObject, isTooDeep } from "../../core/json.js";
import { sleep } from "../../runtime/time.js";
import { NOT_SUPPORTED } from "../facts/wordings.js";
import { join, keyOf, secretsOf, toHeaders } from "./address.js";
import { priced } from "./cost.js";
import { exchange } from "./exchange.js";
import { Failure } from "./failure.js";
import type { HttpOptions } from "./options.js";
import type { Protocol, Target } from "./protocol.js";
import { assertSize } from "./read.js";
import { stringify } from "./wire.js";

/** A request as it is sent. */
export interface Letter {
  readonly protocol: Protocol;
  readonly url: string;
  readonly body: string;
}

/** The server's answer that it will not take this request, as opposed to not now. */
export interface Refusal {
  readonly error: AgentError;
  readonly failure: Failure;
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
  return { protocol, url: join(target.baseURL, path), body: written ? `${fields.slice(0, -1)},${written}}` : fields };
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
  { protocol, url, body }: Letter,
  { signal, stream }: ModelRequest,
  target: Target,
  options: HttpOptions,
  emit: (event: EngineEvent) => void,
): Promise<Reply | Refusal> {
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
    });
    const read = (): Reply => ({ ...decoder.reply(), usage: priced(decoder.usage, prices), server: target.server });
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
      const error = failure.toError(secretsOf(key, options.headers, target.baseURL));
      if (decoder.usage) error.usage = priced(decoder.usage, prices);
      if (isRefusal(failure)) return { error, failure, shown, partial: read() };

      const delayMs = Math.round(failure.retryAfterMs ?? Math.min(250 * 2 ** attempt, 8000) * (1 - Math.random() / 4));
      // Text that was shown cannot be taken back, and a second attempt would show it twice.
      if (shown || !failure.retryable || attempt > maxRetries || delayMs > LONGEST_RETRY_WAIT_MS) throw error;
      emit({ type: "retry", attempt, delayMs, error: infoOf(error) });
      await sleep(delayMs, signal);
    }
  }
}

function isRefusal({ code, words }: Failure): boolean {
  return /bad_request|unsupported|overflow/.test(code) || (/provider|model/.test(code) && NOT_SUPPORTED.test(words));
}
