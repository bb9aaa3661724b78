import type { Tool } from "../../core/tool.js";

export interface WebFetchOptions {
  /** Only these domains and their subdomains may be fetched. Default: any public one. */
  readonly allowedDomains?: readonly string[];
  /** Allows `http:` beside `https:`. Default: no. */
  readonly allowHttp?: boolean;
  /** Exact host names, addresses or CIDR ranges that may be fetched though they are not public. Default: none. */
  readonly trustedHosts?: readonly string[];
  /** A longer body is cut, with a note. Counted after decompression. Default: 8 MiB, or 32 MiB for a document. */
  readonly maxBytes?: number;
  /** The most characters of text in one result. The model asks for the rest by `offset`. Default: 50,000. */
  readonly maxLength?: number;
  /** For the whole download, redirects included. Default: 30,000. */
  readonly timeoutMs?: number;
  /** Default: 3. A page follows none, since it cannot see where one leads. */
  readonly maxRedirects?: number;
  /** The app's own endpoint, which gets `?url=…` and does the fetching. `webProxy` makes one. */
  readonly proxy?: string;
  /** Default: no. A URL can carry anything that the model has seen. */
  readonly needsApproval?: Tool<unknown, { url: string }>["needsApproval"];
  /** Replaces the transport. To be as safe as the default, it must connect to one of the checked `addresses`. */
  readonly fetch?: (url: string, init: RequestInit & { addresses?: readonly string[] }) => Promise<Response>;
  /** Gives a host name's addresses. Default: the system's resolver in Node, and none in a page. */
  readonly resolve?: (hostname: string) => readonly string[] | Promise<readonly string[]>;
}
