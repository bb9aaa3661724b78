import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createAgent } from "tabagent";
import { remoteAgent } from "tabagent/remote";
import { serve } from "tabagent/server";
import { scripted } from "tabagent/testing";

export const byHeader = (request) => request.headers.get("x-user");

/** A served agent, and clients that reach it in memory through a network that can be cut. */
export function served(script, { delayMs, ...options } = {}, serveOptions = {}) {
  const engine = scripted(script, { delayMs });
  const agent = createAgent({ engine, ...options });
  const server = { engine, agent, handler: serve(agent, { authorize: byHeader, ...serveOptions }) };
  server.connect = (user = "ann", remoteOptions = {}) => {
    const feeds = new Set();
    const network = {
      isDown: false,
      /** Sees each response on its way back, and may throw. */
      onResponse() {},
      cut() {
        for (const feed of feeds) feed.error(new TypeError("The network is down."));
        feeds.clear();
      },
    };
    async function fetch(url, init) {
      if (network.isDown) throw new TypeError("The network is down.");
      const response = await server.handler(
        new Request(url, { ...init, headers: { ...init.headers, "x-user": user } }),
      );
      await network.onResponse(new URL(url).pathname.split("/").at(-1));
      if (!url.includes("/events")) return response;
      return new Response(
        response.body.pipeThrough(new TransformStream({ start: (feed) => feeds.add(feed) })),
        response,
      );
    }
    return Object.assign(remoteAgent({ url: "http://app.test/api/agent", fetch, ...remoteOptions }), { network });
  };
  return server;
}

/** Lets a handler answer a request of Node's own server. */
export async function answerWith(handler, incoming, outgoing) {
  const leaving = new AbortController();
  outgoing.on("close", () => leaving.abort());
  const { method, headers, url } = incoming;
  const body = method === "POST" ? Readable.toWeb(incoming) : undefined;
  const init = { method, headers, body, duplex: "half", signal: leaving.signal };
  const response = await handler(new Request(`http://${headers.host}${url}`, init));
  outgoing.writeHead(response.status, Object.fromEntries(response.headers));
  await pipeline(response.body ? Readable.fromWeb(response.body) : [], outgoing).catch(() => {});
}
