import { text } from "node:stream/consumers";
import { listen } from "../serve.ts";
import { openaiChat } from "./openai-chat.ts";

/** Where an engine asks a local server for its window. It is no mistake to ask a server that has no such page. */
const WINDOW_PROBE = /^\/(api\/ps|props)(\?|$)/;

/**
 * A scripted model server that refuses unneeded CORS headers and any history that breaks its protocol's rules.
 * `script(body, turn, view)` gives `{ text, thinking, calls, finish, hold }`. With `hold`, a promise, a stream waits for
 * it after its first event. With `send`, a function of the response and the pieces of its body, the script does the
 * sending. `refusals` collects what was refused. Of several protocols, it speaks the one that has the request's path.
 *
 * Where a protocol has them, a reply may use the provider's own tools: `search` is a query, `code` is
 * `{ source, output }`, `cite` is the piece of `text` that the search supports, and `image` is a PNG as base64.
 *
 * `view()` gives what reaches the model, in the same terms for every protocol: `tools`, the `choice` that the server
 * enforces, `effort`, `temperature`, `limit`, the `prompt`, `hasResult` if a tool has answered since the model last
 * spoke, and `isHeld` if a schema leaves it no way to call one.
 *
 * A protocol's `problemWith` gives a message, or `{ message, status }` and whatever else its `errorBody` reads.
 */
export async function strictServer(script, protocols = openaiChat) {
  const requests = [];
  const refusals = [];
  const server = await listen(async (request, response) => {
    response.setHeader("access-control-allow-origin", "*");
    const spoken = [protocols].flat();
    const hasPath = ({ path }) => path.test(request.url.split("?")[0]);
    const protocol = spoken.find(hasPath) ?? spoken[0];
    const refuse = (status, message, details = {}) => {
      refusals.push(message);
      const body = protocol.errorBody?.({ ...details, status, message }) ?? { error: { message } };
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
    };
    if (request.method === "OPTIONS") {
      const asked = request.headers["access-control-request-headers"]?.split(/,\s*/) ?? [];
      const extra = asked.filter((name) => !protocol.headers.includes(name));
      if (extra.length) return refuse(403, `header not allowed: ${extra}`);
      return response.writeHead(204, { "access-control-allow-headers": protocol.headers.join(",") }).end();
    }
    if (request.method === "GET" && WINDOW_PROBE.test(request.url)) return response.writeHead(404).end();
    if (!hasPath(protocol)) return refuse(404, `no such path: ${request.url}`);

    const sent = await text(request).catch(() => undefined);
    if (sent === undefined) return; // The client went away.
    const body = JSON.parse(sent);
    const problem = protocol.problemWith(body, request);
    if (problem)
      return typeof problem === "string"
        ? refuse(400, problem)
        : refuse(problem.status ?? 400, problem.message, problem);
    const reply = await script(body, requests.push(body) - 1, () => protocol.view(body, request));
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
