// Where a request goes, and with which headers.
import { AgentError } from "../../../core/values/errors.js";
import type { HttpOptions } from "../options.js";

/** Stands in for the page's address on a server, which may make a page's engine while it renders, but never calls it. */
const NO_PAGE = "http://no-page.invalid";

export function parseURL(baseURL: string): URL {
  try {
    const url = new URL(
      baseURL,
      baseURL.startsWith("/") || baseURL.startsWith(".") ? (globalThis.location?.href ?? NO_PAGE) : undefined,
    );
    if (/^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  } catch {
    // Reported below, without the URL, which may hold a key.
  }
  throw new AgentError("invalid_config", "baseURL must start with http://, https:// or /, and hold no password.");
}

/** `path` may have a query, and so may the base. */
export function join({ origin, pathname, search }: URL, path: string): string {
  if (origin === NO_PAGE) throw new AgentError("invalid_config", "A relative baseURL works only in a page.");
  return origin + pathname.replace(/\/+$/, "") + path + (path.includes("?") ? search.replace("?", "&") : search);
}

export function toHeaders(needed: Record<string, string>, extra: HttpOptions["headers"]): Record<string, string> {
  const headers: Record<string, string> = { "content-type": "application/json" };
  for (const [name, value] of Object.entries({ ...needed, ...extra })) {
    // Checked here because the error from `fetch` would quote the value.
    if (/[^ -~]/.test(value))
      throw new AgentError(
        "invalid_config",
        `The API key or ${name} header has a line break or a non-ASCII character.`,
      );
    headers[name.toLowerCase()] = value;
  }
  return headers;
}

export async function keyOf({ apiKey }: Pick<HttpOptions, "apiKey">): Promise<string | undefined> {
  return (typeof apiKey === "function" ? await apiKey() : apiKey)?.trim();
}

/** All that must stay out of an error. */
export function secretsOf(key: string | undefined, headers: HttpOptions["headers"], baseURL: URL): string[] {
  const values = [key ?? "", ...Object.values(headers ?? {}), ...baseURL.searchParams.values()];
  return values.map((value) => value.replace(/^(Bearer|Basic) /i, ""));
}

/** Tells one server from another in the log. It is a hash (FNV-1a), since a path may hold a secret. */
export function serverIdOf({ host, pathname }: URL): string {
  let hash = 0x811c9dc5;
  for (const character of host + pathname.replace(/(\/v\d\w*)?\/*$/, "")) {
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  }
  return (hash >>> 0).toString(36);
}
