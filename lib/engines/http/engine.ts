import type { Engine, ModelRequest, Reply } from "../../core/engine.js";
import { AgentError, infoOf } from "../../core/errors.js";
import type { EngineEvent } from "../../core/events.js";
import { isObject, isTooDeep } from "../../core/json.js";
import { addUsage, NO_USAGE } from "../../core/message.js";
import { assertPositive } from "../../core/options.js";
import { sleep } from "../../runtime/time.js";
import { join, keyOf, parseURL, secretsOf, toHeaders } from "./address.js";
import { exchange } from "./exchange.js";
import { Failure } from "./failure.js";
import type { HttpOptions } from "./options.js";
import type { Protocol, Target } from "./protocol.js";
import { assertSize } from "./read.js";
import type { RefusedImages } from "./refused-images.js";
import { stringify } from "./wire.js";

export interface Provider {
  /** The first half of the engine's id. */
  readonly name: string;
  readonly baseURL: string;
  readonly contextWindow?: number;
  /** A function loads the protocol on first use, which keeps it out of pages that never call it. */
  readonly protocol: Protocol | (() => Promise<Protocol>);
}

/** A server that asks for a longer wait is not retried, and the app decides what to do. */
const LONGEST_RETRY_WAIT_MS = 60_000;

export function httpEngine(provider: Provider, options: HttpOptions): Engine {
  const { model, vision = true, maxRetries = 2, contextWindow = provider.contextWindow } = options;
  if (!model) throw new AgentError("invalid_config", `${provider.name} needs a model.`);
  assertPositive(options, "contextWindow", "stallTimeoutMs");
  const target: Target = {
    id: `${provider.name}/${model}`,
    model,
    vision,
    baseURL: parseURL(options.baseURL || provider.baseURL),
  };

  let images: RefusedImages | undefined;

  async function generate(request: ModelRequest, emit: (event: EngineEvent) => void): Promise<Reply> {
    const { signal, stream } = request;
    const protocol = typeof provider.protocol === "function" ? await load(provider.protocol()) : provider.protocol;
    const encoded = await protocol.encode(images?.withNotes(request) ?? request, target);
    const url = join(target.baseURL, encoded.path);
    const fields = stringify(options.extraBody ? overlay(encoded.body, options.extraBody) : encoded.body);
    const body = encoded.written ? `${fields.slice(0, -1)},${encoded.written}}` : fields;
    const stallMs = options.stallTimeoutMs ?? (stream ? 120_000 : 600_000);

    for (let attempt = 1; ; attempt++) {
      const key = await keyOf(options);
      const headers = toHeaders(protocol.headers(key, target), options.headers);
      let shown = false;
      let length = 0;
      const decoder = protocol.decoder((event) => {
        if (event.type !== "retry") length += event.text.length;
        assertSize(length);
        if (!stream) return;
        shown ||= event.type !== "tool_input_delta";
        emit(event);
      });
      try {
        await exchange(options.fetch, url, { method: "POST", headers, body, signal }, stallMs, decoder);
        const reply = decoder.reply();
        // A part's `meta` is stored and sent back as it came.
        if (reply.content.some(({ meta }) => isTooDeep(meta))) {
          throw new Failure("provider", "The server's reply is nested too deeply.");
        }
        return reply;
      } catch (failure) {
        signal.throwIfAborted();
        if (!(failure instanceof Failure)) throw failure;
        const error = failure.toError(secretsOf(key, options.headers, target.baseURL));
        if (decoder.usage) error.usage = addUsage(NO_USAGE, decoder.usage);
        const delayMs = Math.round(
          failure.retryAfterMs ?? Math.min(250 * 2 ** attempt, 8000) * (1 - Math.random() / 4),
        );
        // Text that was shown cannot be taken back, and a second attempt would show it twice.
        if (shown) throw error;
        const again = (): Promise<Reply> => {
          emit({ type: "retry", attempt, delayMs: 0, error: infoOf(error) });
          return generate(request, emit);
        };
        if (protocol.recover?.(error, request, target)) return again();
        if (mayBeAboutAnImage(error)) {
          const { RefusedImages } = await load(import("./refused-images.js"));
          images ??= new RefusedImages();
          return images.retry(request, again) ?? Promise.reject(error);
        }
        if (!failure.retryable || attempt > maxRetries || delayMs > LONGEST_RETRY_WAIT_MS) throw error;
        emit({ type: "retry", attempt, delayMs, error: infoOf(error) });
        await sleep(delayMs, signal);
      }
    }
  }

  return { id: target.id, contextWindow, vision, generate };
}

function mayBeAboutAnImage({ code, message }: AgentError): boolean {
  return code === "unsupported" || (code === "bad_request" && /image|download|\burl\b/i.test(message));
}

/** Waits for code that loads on first use, which in a page takes the network. */
export function load<T>(module: Promise<T>): Promise<T> {
  return module.catch((cause: unknown) => {
    throw new AgentError("network", "The engine's code did not load. Check the connection, and reload.", { cause });
  });
}

/** Groups of settings merge, such as Gemini's `generationConfig`. One with a `type` is a choice, and replaces. */
function overlay(body: object, extra: object): object {
  const merged = Object.entries(extra).map(([key, value]) => {
    const own: unknown = body[key as keyof object];
    return [key, isObject(own) && isObject(value) && !value.type ? { ...own, ...value } : value];
  });
  return { ...body, ...Object.fromEntries(merged) };
}
