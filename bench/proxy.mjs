import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { round } from "./harness.mjs";

const ROUNDS = 7;
const SENTENCE = 'She said "yes", and the ships sailed south as soon as the storm had passed.\n';
const turns = (count, sentences) =>
  Array.from({ length: count }, (_, at) => ({
    role: at % 2 ? "assistant" : "user",
    content: SENTENCE.repeat(sentences),
  }));

const CASES = {
  "a stream of 10,000 events": { events: 10_000, messages: turns(1, 1), calls: 1 },
  "a request of 1 MB, a reply of 1 event": { events: 1, messages: turns(1001, 13), calls: 10 },
  "a request of 1 MB, a reply of 500 events": { events: 500, messages: turns(1001, 13), calls: 5 },
};

const event = (fields) =>
  `data: ${JSON.stringify({ id: "chatcmpl-1", object: "chat.completion.chunk", created: 1, model: "m", ...fields })}\n\n`;
const WORD = event({ choices: [{ index: 0, delta: { content: " ships" }, finish_reason: null }], usage: null });
const END = `${event({ choices: [], usage: { prompt_tokens: 9, completion_tokens: 9 } })}data: [DONE]\n\n`;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The CPU time of a server process that runs `modelProxy`, beside one that only adds the key. Both use real sockets. */
export async function proxy() {
  let events;
  const provider = createServer(async (request, response) => {
    await text(request);
    response.setHeader("content-type", "text/event-stream");
    for (let sent = 0; sent < events; sent++) {
      response.write(WORD);
      await nextTurn();
    }
    response.end(END);
  });
  await once(provider.listen(0, "127.0.0.1"), "listening");
  const baseURL = `http://127.0.0.1:${provider.address().port}/v1`;
  const servers = await Promise.all(["bare", "proxy"].map((kind) => start(kind, baseURL)));

  const rows = {};
  try {
    for (const [name, scenario] of Object.entries(CASES)) {
      events = scenario.events;
      const costs = [];
      // The first two rounds warm up.
      for (let at = -2; at < ROUNDS; at++) {
        const pair = [await costOf(servers[0], scenario), await costOf(servers[1], scenario)];
        if (at >= 0) costs.push(pair);
      }
      const [bare, ours] = [0, 1].map((side) => median(costs.map((pair) => pair[side])));
      rows[name] = { "CPU ms": round(ours), "bare CPU ms": round(bare), ratio: round(ours / bare) };
    }
  } finally {
    for (const { child } of servers) child.kill();
    provider.close();
  }
  return rows;
}

async function start(kind, baseURL) {
  const child = fork(new URL("proxy.server.mjs", import.meta.url), [kind, baseURL], { execArgv: [] });
  const [port] = await once(child, "message");
  return { child, url: `http://127.0.0.1:${port}/api/llm/chat/completions` };
}

async function costOf({ child, url }, { events, messages, calls }) {
  const clock = async () => child.send("cpu") && (await once(child, "message"))[0];
  const body = JSON.stringify({ model: "m", stream: true, messages });
  const before = await clock();
  for (let call = 0; call < calls; call++) {
    const response = await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body });
    if ((await response.text()) !== WORD.repeat(events) + END) throw new Error("The reply was changed on its way.");
  }
  return ((await clock()) - before) / calls;
}
