import type { Facts } from "../../engines/facts/facts.js";
import { BAD_KEY } from "../../engines/facts/wordings.js";
import { readBody } from "../../runtime/body.js";
import { type Api, CHAT, type Fields, groupOf } from "./apis.js";

/** A response that holds no reply. */
export interface Complaint {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

const MOST_ERROR_BYTES = 100_000;
const PASSED_HEADERS = ["retry-after", "retry-after-ms", "request-id", "x-request-id"];

/**
 * Posts the body. In chat completions the proxy sets two fields that a page's engine cannot adapt, the name of the
 * output limit and the wish for usage. So if the server refuses one of those, the proxy adapts it and posts again.
 */
export async function ask(
  post: (body: Fields) => Promise<Response>,
  body: Fields,
  api: Api,
): Promise<Response | Complaint> {
  const response = await post(body);
  if (response.ok) return response;
  const { status, headers } = response;
  const text = new TextDecoder().decode((await readBody(response, MOST_ERROR_BYTES)).bytes);
  if (api === CHAT && (status === 400 || status === 422)) {
    if (body.stream_options && /stream_options|include_usage/.test(text)) {
      return ask(post, { ...body, stream_options: undefined }, api);
    }
    if (body.max_tokens && /(use|instead).{0,20}max_completion_tokens/i.test(text)) {
      return ask(post, { ...body, max_tokens: undefined, max_completion_tokens: body.max_tokens }, api);
    }
  }
  return { status, headers, text };
}

/** A chat completion as its server needs it. The other protocols have no dialects, and give usage unasked. */
export function forServer(body: Fields, api: Api, { refuses, cacheMarker }: Facts): Fields {
  if (api !== CHAT) return body;
  const canAsk = body.stream && !refuses.includes("stream_options");
  return {
    ...body,
    stream_options: canAsk ? { include_usage: true } : undefined,
    ...(cacheMarker === "request" && markerOnRequest(body.messages)),
  };
}

/** An engine that does not know its gateway puts Claude's cache marker on messages. */
function markerOnRequest(messages: unknown): Fields | undefined {
  if (!Array.isArray(messages)) return undefined;
  const marker = messages.find((message) => message?.cache_control)?.cache_control;
  const unmarked = (message: unknown): Fields => ({ ...groupOf(message), cache_control: undefined });
  return marker && { cache_control: marker, messages: messages.map(unmarked) };
}

export const isAboutTheKey = ({ status, text }: Complaint): boolean => status === 401 || BAD_KEY.test(text);

export const isAboutTheOutputLimit = ({ status, text }: Complaint): boolean =>
  (status === 400 || status === 402 || status === 413 || status === 422) &&
  /max(imum)?.?(completion.|output.?)?tokens|in the completion/i.test(text);

/** The page's headers. The type is one of two, so that nothing a provider sends can be a document of the app's origin. */
export function headersFor(theirs: Headers, redact: (text: string) => string): Headers {
  const isStream = theirs.get("content-type")?.includes("text/event-stream");
  const headers = new Headers({
    "content-type": isStream ? "text/event-stream" : "application/json",
    "x-content-type-options": "nosniff",
    // Compression, or nginx's buffer, would hold back the stream.
    "cache-control": "no-store, no-transform",
    "x-accel-buffering": "no",
  });
  for (const name of PASSED_HEADERS) {
    const value = theirs.get(name);
    if (value) headers.set(name, redact(value));
  }
  return headers;
}
