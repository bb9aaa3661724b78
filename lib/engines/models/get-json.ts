import { messageOf } from "../../core/values/errors.js";
import { isObject, parseJson } from "../../core/values/json.js";
import type { HttpOptions } from "../http/options.js";
import { adviceFor } from "../http/transport/exchange.js";
import { Failure, serverError } from "../http/transport/failure.js";

/** In characters. A gateway's list of hundreds of models has about a million. */
const MAX_LENGTH = 16_000_000;

/** One JSON document, or `undefined` for a body of another kind. Throws a `Failure`. */
export async function getJson(
  send: HttpOptions["fetch"] = fetch,
  url: string,
  init: RequestInit & { signal: AbortSignal },
): Promise<unknown> {
  let response: Response;
  let text: string;
  try {
    response = await send(url, init);
    text = await textOf(response, init.signal);
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure("network", adviceFor(new URL(url)), messageOf((error as Error | undefined)?.cause ?? error));
  }
  const body = parseJson(text);
  if (!response.ok) throw serverError({ body: body ?? text, status: response.status }, text);
  // LM Studio and some gateways report an error under HTTP 200.
  if (isObject(body) && body.error) throw serverError({ body }, text);
  return body;
}

async function textOf({ body }: Response, signal: AbortSignal): Promise<string> {
  let text = "";
  const decoder = new TextDecoder();
  const write = (bytes: Uint8Array): void => {
    text += decoder.decode(bytes, { stream: true });
    if (text.length <= MAX_LENGTH) return;
    throw new Failure("provider", `The reply is larger than the limit of ${MAX_LENGTH} characters.`);
  };
  await body?.pipeTo(new WritableStream({ write }), { signal });
  return text;
}
