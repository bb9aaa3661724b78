import { assertPositive } from "../../core/values/checks.js";
import { AgentError } from "../../core/values/errors.js";
import { head } from "../../core/values/text.js";
import { readBody } from "../../runtime/body.js";
import { Halt } from "../../runtime/halt.js";
import { abortable } from "../../runtime/tasks.js";
import { timeout } from "../../runtime/time.js";
import { Guard } from "./guard.js";
import { unreachable, withQuery } from "./http.js";
import { nodeNetwork } from "./node-network.js";
import type { WebFetchOptions } from "./options.js";

export interface Download {
  /** After any redirects. */
  readonly url: string;
  readonly contentType: string;
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly truncated: boolean;
}

/** How a proxy tells what its own fetch came to. */
export const FINAL_URL_HEADER = "content-location";
export const TRUNCATED_HEADER = "x-truncated";

/** A document is of no use in part, so it may be larger. */
const DOCUMENT_TYPE = /pdf|officedocument|octet-stream/i;
const REDIRECTS = [301, 302, 303, 307, 308];
/** Short and plain enough to need no CORS preflight. */
const ACCEPT = "text/markdown, text/html;q=0.9, */*;q=0.8";
const USE_PROXY = "The app can set the proxy option to fetch through its own server.";

/** Checks the options, and returns a function that fetches a URL within them. */
export function downloader(options: WebFetchOptions): (url: string, signal?: AbortSignal) => Promise<Download> {
  assertPositive(options, "maxBytes", "timeoutMs");
  if (options.maxRedirects !== 0) assertPositive(options, "maxRedirects");
  const { maxBytes, timeoutMs = 30_000, maxRedirects = 3, proxy } = options;
  const guard = new Guard(options);
  const network = proxy ? undefined : nodeNetwork();
  const resolve = options.resolve ?? network?.resolve;
  const send = options.fetch ?? network?.fetch ?? ((url, init) => fetch(url, init));

  async function request(url: URL, signal: AbortSignal): Promise<Response> {
    const addresses = resolve && (await guard.addressesOf(url, resolve));
    signal.throwIfAborted();
    return send(proxy ? withQuery(proxy, { url: url.href }) : url.href, {
      headers: { accept: ACCEPT },
      redirect: "manual",
      credentials: "omit",
      referrerPolicy: "no-referrer",
      signal,
      addresses,
    });
  }

  async function follow(url: URL, signal: AbortSignal, redirects = 0): Promise<Download> {
    const response = await abortable(request(url, signal), signal);
    const { status, headers } = response;
    if (response.type === "opaqueredirect") {
      const advice = proxy ? "The proxy must follow redirects itself." : `Try the final URL. ${USE_PROXY}`;
      throw new AgentError("network", `${url} redirects, and a page cannot check where to. ${advice}`);
    }
    const location = REDIRECTS.includes(status) && headers.get("location");
    if (location) {
      response.body?.cancel().catch(() => {});
      if (redirects < maxRedirects) return follow(guard.checkUrl(location, url), signal, redirects + 1);
      throw new AgentError("network", `Too many redirects: gave up after ${maxRedirects}, at ${url}.`);
    }
    if (!response.ok) {
      const said = proxy && new TextDecoder().decode((await readBody(response, 500, signal)).bytes);
      const message = proxy ? `The proxy answered HTTP ${status}: ${said}` : `${url} answered HTTP ${status}.`;
      throw Object.assign(new AgentError("network", message), { status });
    }
    const contentType = headers.get("content-type") ?? "";
    const limit = maxBytes ?? (DOCUMENT_TYPE.test(contentType) ? 32 : 8) * 2 ** 20;
    const { bytes, truncated } = await readBody(response, limit, signal);
    const finalUrl = proxy && headers.get(FINAL_URL_HEADER);
    return {
      url: (finalUrl ? guard.checkUrl(finalUrl, url) : url).href,
      contentType,
      bytes,
      truncated: truncated || (!!proxy && headers.has(TRUNCATED_HEADER)),
    };
  }

  return async (text, callerSignal) => {
    const url = guard.checkUrl(text);
    const shown = head(url.href, 200);
    const halt = new Halt(callerSignal);
    const { signal } = halt;
    const deadline = timeout(timeoutMs, () =>
      halt.abort(new AgentError("timeout", `Fetching ${shown} timed out after ${timeoutMs} ms.`)),
    );
    try {
      return await follow(url, signal);
    } catch (cause) {
      signal.throwIfAborted();
      if (cause instanceof AgentError) throw cause;
      throw proxy ? unreachable(`the proxy ${proxy}`, cause, "Check the proxy.") : unreachable(shown, cause, USE_PROXY);
    } finally {
      deadline.clear();
      halt.release();
      halt.abort(); // Closes whatever is still open.
    }
  };
}
