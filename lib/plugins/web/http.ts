import { AgentError, messageOf } from "../../core/errors.js";
import { abortable } from "../../runtime/tasks.js";

const IS_PAGE = !globalThis.process?.getBuiltinModule;

/** Reads up to `maxBytes`, and lets go of the rest. */
export async function readBody(
  response: Response,
  maxBytes: number,
  signal?: AbortSignal,
): Promise<{ bytes: Uint8Array<ArrayBuffer>; truncated: boolean }> {
  const reader = response.body?.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  try {
    while (reader && size <= maxBytes) {
      const { done, value } = await abortable(reader.read(), signal);
      if (done) break;
      chunks.push(value.subarray(0, maxBytes - size));
      size += value.length;
    }
  } finally {
    reader?.cancel().catch(() => {});
  }
  return { bytes: new Uint8Array(await new Blob(chunks).arrayBuffer()), truncated: size > maxBytes };
}

/** A page is told nothing about why a request failed, so `corsAdvice` says what to do about the usual reason. */
export function unreachable(what: string, cause: unknown, corsAdvice: string): AgentError {
  const reason = (cause as Error | undefined)?.cause ?? cause;
  const detail = messageOf(reason instanceof AggregateError ? reason.errors[0] : reason);
  const advice = IS_PAGE
    ? ` A page may read only servers that allow it by CORS, and this one may not, or may be down. ${corsAdvice}`
    : "";
  return new AgentError("network", `Could not fetch ${what} (${detail}).${advice}`, { cause });
}

/** Adds to a URL that may be relative, or have a query already. */
export const withQuery = (url: string, query: Record<string, string>): string =>
  `${url}${url.includes("?") ? "&" : "?"}${new URLSearchParams(query)}`;
