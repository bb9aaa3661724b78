import { text } from "node:stream/consumers";
import { openaiChat } from "./openai-chat.ts";
import { listen } from "./serve.ts";

/**
 * A scripted model server that refuses unneeded CORS headers and any history that breaks its protocol's rules.
 * `script(body, turn)` gives `{ text, thinking, calls, finish, hold }`. With `hold`, a promise, a stream waits for it
 * after its first event. With `send`, a function of the response and the pieces of its body, the script does the
 * sending. `refusals` collects what was refused.
 */
export async function strictServer(script, protocol = openaiChat) {
  const requests = [];
  const refusals = [];
  const server = await listen(async (request, response) => {
    response.setHeader("access-control-allow-origin", "*");
    const refuse = (status, message) => {
      refusals.push(message);
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify({ error: { message } }));
    };
    if (request.method === "OPTIONS") {
      const asked = request.headers["access-control-request-headers"]?.split(/,\s*/) ?? [];
      const extra = asked.filter((name) => !protocol.headers.includes(name));
      if (extra.length) return refuse(403, `header not allowed: ${extra}`);
      return response.writeHead(204, { "access-control-allow-headers": protocol.headers.join(",") }).end();
    }
    if (!protocol.path.test(request.url.split("?")[0])) return refuse(404, `no such path: ${request.url}`);

    const sent = await text(request).catch(() => undefined);
    if (sent === undefined) return; // The client went away.
    const body = JSON.parse(sent);
    const problem = protocol.problemWith(body, request);
    if (problem) return refuse(400, problem);
    const reply = await script(body, requests.push(body) - 1);
    const isStream = protocol.isStream(body, request);
    const pieces = isStream
      ? protocol.events(reply, body, request)
      : [JSON.stringify(protocol.whole(reply, body, request))];
    response.setHeader("content-type", isStream ? "text/event-stream" : "application/json");
    if (reply.send) return reply.send(response, pieces);
    if (!isStream) return response.end(pieces[0]);
    for (const event of pieces) {
      response.write(event);
      await reply.hold;
    }
    response.end();
  });
  return { ...server, baseURL: `${server.url}/v1`, requests, refusals };
}
