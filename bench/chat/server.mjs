import { once } from "node:events";
import { createServer } from "node:http";
import { extname } from "node:path";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { tokensIn } from "./history.mjs";

const TYPES = { "": "text/html", ".js": "text/javascript", ".css": "text/css", ".json": "application/json" };
const TICK_MS = 4;
/** Keeps the work of sending a message, and of storing the reply, out of the first and the last fifth. */
const PAUSE_MS = 300;

/** Streams by the clock, as a model does, whether or not the page keeps up. */
async function streamReply(response, { reply, streamMs }, messages, seen) {
  const head = { id: "reply", object: "chat.completion.chunk", created: 0, model: "house-model" };
  const send = (fields) => response.write(`data: ${JSON.stringify({ ...head, ...fields })}\n\n`);
  const sendDelta = (delta, finish_reason = null) => send({ choices: [{ index: 0, delta, finish_reason }] });

  response.writeHead(200, { "content-type": "text/event-stream" });
  sendDelta({ role: "assistant", content: "" });
  await sleep(PAUSE_MS);
  seen.firstDeltaAt = Date.now();
  for (const [index, content] of reply.deltas.entries()) {
    while (Date.now() - seen.firstDeltaAt < (streamMs * index) / reply.deltas.length) await sleep(TICK_MS);
    if (response.destroyed) return;
    sendDelta({ content });
  }
  await sleep(PAUSE_MS);
  sendDelta({}, "stop");
  const prompt_tokens = tokensIn(JSON.stringify(messages.map(({ content }) => content)));
  const completion_tokens = reply.deltas.length;
  send({ choices: [], usage: { prompt_tokens, completion_tokens, total_tokens: prompt_tokens + completion_tokens } });
  response.end("data: [DONE]\n\n");
}

/**
 * Serves `files` on loopback, and the script's reply as OpenAI chat completions under /api/llm.
 * `seen` collects the files that were loaded, the length of each prompt, and the time of the first delta.
 */
export async function startServer(files, script) {
  const seen = { loaded: new Set(), promptLengths: [] };
  const server = createServer(async (request, response) => {
    const path = request.url;
    if (path === "/api/llm/chat/completions") {
      const { messages } = await json(request);
      seen.promptLengths.push(messages.length);
      return streamReply(response, script, messages, seen);
    }
    if (!files.has(path)) return response.writeHead(404).end();
    seen.loaded.add(path);
    response.writeHead(200, { "content-type": `${TYPES[extname(path)]}; charset=utf-8`, "cache-control": "no-store" });
    response.end(files.get(path));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    seen,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
