import { messageOf } from "../../core/errors.js";
import { isObject, parseJson } from "../../core/json.js";
import { LOCAL_HOST } from "../facts/facts.js";
import { Failure, refusal } from "../http/failure.js";
import type { HttpOptions } from "../http/options.js";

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
  if (!response.ok) throw aboutTheList(refusal(body ?? text, response.status));
  // LM Studio and some gateways report an error under HTTP 200.
  if (isObject(body) && body.error) throw aboutTheList(refusal(body));
  return body;
}

function adviceFor({ origin, host }: URL): string {
  const advice = `Could not reach ${origin}. Check that the server is running and that CORS allows this page`;
  if (!LOCAL_HOST.test(host)) return `${advice}.`;
  const permission = "In a browser, the site also needs the permission for local network access.";
  return `${advice} (for Ollama, set OLLAMA_ORIGINS; in LM Studio, turn on CORS). ${permission}`;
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

/** The advice for a 404 is to check the model, and none was named. */
function aboutTheList(failure: Failure): Failure {
  if (failure.code !== "unknown_model") return failure;
  const advice = "The server has no list of models here. Check baseURL, which often ends in /v1.";
  return Object.assign(new Failure(failure.code, advice, failure.detail), { status: failure.status });
}
