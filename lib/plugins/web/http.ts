import { AgentError, messageOf } from "../../core/values/errors.js";
import { inNode } from "../../runtime/builtin.js";

/** A page is told nothing about why a request failed, so `corsAdvice` says what to do about the usual reason. */
export function unreachable(what: string, cause: unknown, corsAdvice: string): AgentError {
  const reason = (cause as Error | undefined)?.cause ?? cause;
  const detail = messageOf(reason instanceof AggregateError ? reason.errors[0] : reason);
  const advice = inNode()
    ? ""
    : ` A page may read only servers that allow it by CORS, and this one may not, or may be down. ${corsAdvice}`;
  return new AgentError("network", `Could not fetch ${what} (${detail}).${advice}`, { cause });
}

/** Adds to a URL that may be relative, or have a query already. */
export const withQuery = (url: string, query: Record<string, string>): string =>
  `${url}${url.includes("?") ? "&" : "?"}${new URLSearchParams(query)}`;
