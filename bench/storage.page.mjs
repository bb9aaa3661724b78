import { createAgent } from "../dist/core/index.js";
import { indexedDbStore } from "../dist/stores/indexeddb.js";
import { scripted } from "../dist/testing/index.js";
import { median } from "./sample.mjs";

const MESSAGES = 10_000;
const TEXT = "".padEnd(200, "lorem ipsum dolor sit amet ");

function history() {
  const usage = { inputTokens: 1, outputTokens: 1, cachedTokens: 0, reasoningTokens: 0 };
  return Array.from({ length: MESSAGES }, (_, index) => {
    const author =
      index % 2 ? { role: "assistant", model: "scripted/scripted", finishReason: "stop", usage } : { role: "user" };
    return {
      type: "message",
      message: { ...author, id: `message-${index}`, content: [{ type: "text", text: TEXT }] },
      at: index,
    };
  });
}

/** The median wall time of two jobs, which take turns. */
async function race(rounds, ...jobs) {
  const times = jobs.map(() => []);
  for (let turn = 0; turn < rounds; turn++) {
    for (const [index, job] of jobs.entries()) {
      const start = performance.now();
      await job();
      times[index].push(performance.now() - start);
    }
  }
  return times.map(median);
}

const settled = (request) =>
  new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));

export async function measure() {
  const agent = createAgent({ engine: scripted(() => TEXT), store: indexedDbStore() });
  await agent.store.append("long", [{ type: "session", format: 1, at: 0 }, ...history()], 0, { id: "long" });
  const db = await settled(indexedDB.open("tabagent"));
  const expectAll = (count) => {
    if (count < MESSAGES) throw new Error(`Read only ${count} messages`);
  };
  const getAll = () =>
    db
      .transaction("sessions")
      .objectStore("sessions")
      .getAll(IDBKeyRange.bound(["long"], ["long", []]));
  const open = await race(
    11,
    async () => expectAll((await agent.session("long")).messages.length),
    async () => expectAll((await settled(getAll())).length),
  );

  const sessions = [await agent.session("long"), await agent.session("empty")];
  // Ten to a sample, since a page's clock is coarse.
  const tenTimes = (job) => (session) => async () => {
    for (let count = 0; count < 10; count++) await job(session);
  };
  const append = await race(21, ...sessions.map(tenTimes((session) => session.setContext(TEXT))));
  await sessions[0].chat(TEXT); // The first turn loads the tokenizer, and evicts down to the budget.
  const turn = await race(11, ...sessions.map(tenTimes((session) => session.chat(TEXT))));
  return { open, append: append.map((ms) => ms / 10), turn: turn.map((ms) => ms / 10) };
}
