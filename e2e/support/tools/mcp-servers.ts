import { randomUUID } from "node:crypto";
import { createRequire } from "node:module";
import { json } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { listen } from "../serve.ts";

export const everythingPath = createRequire(import.meta.url).resolve(
  "@modelcontextprotocol/server-everything/dist/index.js",
);

/** Answers a preflight, and returns whether this was one. */
function allowCors(request, response) {
  response.setHeader("access-control-allow-origin", "*");
  response.setHeader("access-control-allow-methods", "GET,POST,DELETE");
  response.setHeader("access-control-allow-headers", "content-type,mcp-session-id,mcp-protocol-version,last-event-id");
  response.setHeader("access-control-expose-headers", "mcp-session-id");
  return request.method === "OPTIONS" && response.writeHead(204).end();
}

/**
 * The reference server, on a free loopback port: its own launcher listens on every interface. `received` collects
 * the messages that it gets.
 */
export async function everythingServer({ cors = allowCors } = {}) {
  const sdk = createRequire(everythingPath).resolve("@modelcontextprotocol/sdk/server/streamableHttp.js");
  const { StreamableHTTPServerTransport } = await import(pathToFileURL(sdk).href);
  const { createServer } = await import(new URL("server/index.js", pathToFileURL(everythingPath)).href);
  const sessions = new Map();
  const cleanups = [];
  const received = [];
  const http = await listen(async (request, response) => {
    if (cors?.(request, response)) return;
    const body = request.method === "POST" ? await json(request).catch(() => ({})) : undefined;
    if (body) received.push(body);
    let transport = sessions.get(request.headers["mcp-session-id"]);
    if (!transport) {
      const { server, cleanup } = createServer();
      const id = randomUUID();
      transport = new StreamableHTTPServerTransport({ sessionIdGenerator: () => id });
      sessions.set(id, transport);
      cleanups.push(() => server.close().then(() => cleanup(id)));
      await server.connect(transport);
    }
    await transport.handleRequest(request, response, body);
  });
  return {
    url: `${http.url}/mcp`,
    received,
    async close() {
      await http.close();
      for (const cleanup of cleanups) await cleanup();
    },
  };
}

/**
 * A scripted MCP server that lists `tools` two to a page. `onCall(params, { notify, response })` gives a call's result.
 * `refuse(request, body)` may give an HTTP status. Clearing `sessions` makes it forget its clients.
 */
export async function scriptedMcpServer({
  tools,
  onCall = ({ name }) => ({ content: [{ type: "text", text: name }] }),
  refuse,
}) {
  const sessions = new Set();
  const received = [];
  const http = await listen(async (request, response) => {
    const body = request.method === "POST" ? await json(request) : undefined;
    const status = refuse?.(request, body);
    if (status) return response.writeHead(status).end("Refused");
    const session = request.headers["mcp-session-id"];
    if (request.method === "DELETE") return response.writeHead(sessions.delete(session) ? 200 : 404).end();
    if (!body) return response.writeHead(405).end();
    const { id, method, params = {} } = body;
    if (method === "initialize") {
      const fresh = randomUUID();
      sessions.add(fresh);
      response.setHeader("mcp-session-id", fresh);
    } else if (
      method !== "server/discover" &&
      !params._meta?.["io.modelcontextprotocol/protocolVersion"] &&
      !sessions.has(session)
    ) {
      return response.writeHead(404).end();
    }
    received.push(body);
    if (id === undefined) return response.writeHead(202).end();

    response.writeHead(200, { "content-type": "text/event-stream" }).flushHeaders();
    const send = (message) => response.write(`data: ${JSON.stringify({ jsonrpc: "2.0", ...message })}\n\n`);
    const from = Number(params.cursor ?? 0);
    const answers = {
      initialize: () => ({
        protocolVersion: params.protocolVersion,
        capabilities: { tools: { listChanged: true } },
        serverInfo: { name: "scripted", version: "2.0.0" },
      }),
      "server/discover": () => ({ supportedVersions: ["2026-07-28"], capabilities: { tools: {} } }),
      "tools/list": () => ({
        tools: tools
          .slice(from, from + 2)
          .map((tool) => ({ inputSchema: { type: "object" }, ...(tool.name ? tool : { name: tool }) })),
        nextCursor: from + 2 < tools.length ? String(from + 2) : undefined,
      }),
      "tools/call": () => onCall(params, { notify: (method, params) => send({ method, params }), response }),
    };
    // The stateless version of the protocol marks each result.
    const marks = request.headers["mcp-method"] && { resultType: "complete", ttlMs: 0, cacheScope: "private" };
    try {
      send({ id, result: { ...marks, ...(await answers[method]()) } });
    } catch ({ message }) {
      send({ id, error: { code: -32603, message } });
    }
    response.end();
  });
  return { url: `${http.url}/mcp`, close: http.close, sessions, received };
}
