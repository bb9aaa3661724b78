import type { AuthProvider, StreamableHTTPClientTransport, Transport } from "@modelcontextprotocol/client";
import { AgentError } from "../../core/values/errors.js";
import { importClient } from "./client.js";
import { DROPPED } from "./failure.js";
import type { McpPlugin, McpSettings } from "./options.js";
import { connect } from "./plugin.js";

export interface McpOptions<App = unknown> extends McpSettings<App> {
  /** The server's Streamable HTTP endpoint. A relative URL starts from the page. */
  readonly url: string | URL;
  /** Sent with every request. */
  readonly headers?: Readonly<Record<string, string>>;
  /** Gives a bearer token for each request, and may renew it after a 401. Or the official `OAuthClientProvider`. */
  readonly authProvider?:
    | { token(): string | undefined | Promise<string | undefined>; onUnauthorized?(context: never): Promise<void> }
    | { tokens(): unknown };
  /** Default: the global one. */
  readonly fetch?: (url: string | URL, init?: RequestInit) => Promise<Response>;
}

const CORS_HINT =
  "Check that it is running, and that its CORS settings allow this origin, allow the headers Mcp-Session-Id and " +
  "Mcp-Protocol-Version, and expose Mcp-Session-Id.";

/** Connects to an MCP server over Streamable HTTP, and resolves to a plugin with its tools. */
export async function mcp<App = unknown>(options: McpOptions<App>): Promise<McpPlugin<App>> {
  const url = toUrl(options?.url);
  const transport = async (): Promise<Transport> => {
    const { StreamableHTTPClientTransport: Http } = await importClient();
    const authProvider = options.authProvider as AuthProvider | undefined;
    const requestInit = { headers: toHeaders(options.headers) };
    return noticeDrops(new Http(url, { authProvider, requestInit, fetch: options.fetch }));
  };
  return connect(
    {
      label: `at ${url.origin}`,
      hint: () => (globalThis.location ? CORS_HINT : "Check the URL, and that it is running."),
      transport,
      leave: (used) => (used as StreamableHTTPClientTransport).terminateSession(),
    },
    options,
  );
}

function toUrl(given: string | URL): URL {
  try {
    const url = new URL(given, globalThis.location?.href);
    if (given && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  } catch {}
  throw new AgentError(
    "invalid_config",
    "An MCP server needs an http(s) url, with no password in it. To start a command, use mcpStdio from tabagent/node.",
  );
}

function toHeaders(headers: McpOptions["headers"]): Headers {
  try {
    return new Headers(headers);
  } catch {
    // The platform's own message would quote the value, which is often a key.
    throw new AgentError("invalid_config", "An MCP header has a character that HTTP forbids, such as a line break.");
  }
}

/** The client waits out its timeout when a server dies in mid-call. This fails the request once its stream is lost. */
function noticeDrops(transport: Transport): Transport {
  const send = transport.send.bind(transport);
  transport.send = (message, options) => {
    if (!("method" in message && "id" in message)) return send(message, options);
    // The client ignores this if the real answer came first.
    const onRequestStreamEnd = (): void => transport.onmessage?.({ jsonrpc: "2.0", id: message.id, error: DROPPED });
    return send(message, { ...options, onRequestStreamEnd: options?.onRequestStreamEnd ?? onRequestStreamEnd });
  };
  return transport;
}
