// A tool loop on IndexedDB, for tabagent and pi-durable. Both engines are scripted, and answer at once with no deltas.
import { BACKGROUND_CONTEXT } from "@earendil-works/chord/context";
import { IndexedDbStorage } from "@earendil-works/pi-durable/storage/indexeddb";
import { createAgent, tool } from "../dist/core/index.js";
import { indexedDbStore } from "../dist/stores/indexeddb.js";
import { open } from "./adapters/pi-durable.mjs";
import { createAssistantMessageEventStream } from "./node_modules/@earendil-works/pi-durable/node_modules/@earendil-works/pi-ai/dist/utils/event-stream.js";

const RESULT = "".padEnd(1024, "lorem ipsum dolor sit amet ");
const ANSWER = "All done.";
const CONTEXT_WINDOW = 1e6; // So that neither side trims.
const TOKENS_PER_STEP = 250;

// tabagent asks for "strict", and pi-durable takes the browser's default. Neither has a setting, so it is set here.
let durability;
let writes = 0;
const { transaction } = IDBDatabase.prototype;
IDBDatabase.prototype.transaction = function (stores, mode) {
  if (mode !== "readwrite") return transaction.call(this, stores, mode);
  const opened = transaction.call(this, stores, mode, { durability });
  if (opened.durability !== durability) throw new Error(`The browser ignored the durability "${durability}".`);
  writes++;
  return opened;
};

/** Each opens the database `name`. `next` takes the prompt's messages, and gives the next call's input if there is one. */
const SIDES = {
  async tabagent(name, { steps, next, execute }) {
    const engine = {
      id: "scripted/scripted",
      contextWindow: CONTEXT_WINDOW,
      async generate({ messages }) {
        const { input, tokens } = next(messages);
        const part = input ? { type: "tool_call", name: "echo", input } : { type: "text", text: ANSWER };
        return { content: [part], usage: { inputTokens: tokens, outputTokens: 10 } };
      },
    };
    const input = { type: "object", properties: { text: { type: "string" } }, required: ["text"] };
    const tools = [tool({ name: "echo", description: "Echo", input, run: execute })];
    const agent = createAgent({ engine, tools, maxSteps: steps + 1, store: indexedDbStore({ name }) });
    const session = await agent.session("loop");
    return { chat: (text) => session.chat(text), messages: () => session.messages };
  },

  async "pi-durable"(name, { next, execute }) {
    function stream({ api, provider, id }, { messages }) {
      const { input, tokens } = next(messages);
      const cost = { input: 0, output: 0, cacheRead: 0, cacheWrite: 0, total: 0 };
      const message = {
        role: "assistant",
        content: [
          input ? { type: "toolCall", id: input.text, name: "echo", arguments: input } : { type: "text", text: ANSWER },
        ],
        api,
        provider,
        model: id,
        usage: { input: tokens, output: 10, cacheRead: 0, cacheWrite: 0, totalTokens: tokens + 10, cost },
        stopReason: input ? "toolUse" : "stop",
        timestamp: Date.now(),
      };
      const events = createAssistantMessageEventStream();
      events.push({ type: "done", reason: message.stopReason, message });
      events.end(message);
      return events;
    }
    const store = await IndexedDbStorage.open(name);
    const api = { stream, streamSimple: stream };
    const { root, chat, close } = await open({ store, api, execute, contextWindow: CONTEXT_WINDOW });
    return { chat, close, messages: async () => (await root.context(BACKGROUND_CONTEXT)).messages };
  },
};

const resultsIn = (messages) => messages.filter(({ content }) => content?.[0]?.text === RESULT).length;

/** Times one request of `steps` steps on a new database. It then opens the database again, to check what was stored. */
export async function loop(side, steps, setting) {
  const executed = [];
  let requests = 0;
  let lastPrompt;
  const script = {
    steps,
    next(messages) {
      lastPrompt = messages;
      return { input: requests++ < steps && { text: `s${requests}` }, tokens: requests * TOKENS_PER_STEP };
    },
    execute({ text }) {
      executed.push(text);
      return RESULT;
    },
  };
  durability = setting;
  const name = crypto.randomUUID();
  const first = await SIDES[side](name, script);
  globalThis.gc?.();
  writes = 0;
  const start = performance.now();
  const answer = await first.chat("go");
  const cost = { ms: performance.now() - start, writes };
  await first.close?.();

  const second = await SIDES[side](name, script);
  const counts = {
    replies: requests - 1,
    executed: executed.length,
    inOrder: executed.filter((text, index) => text === `s${index + 1}`).length,
    sent: resultsIn(lastPrompt),
    stored: resultsIn(await second.messages()),
  };
  await second.close?.();
  if (answer !== ANSWER || Object.values(counts).some((count) => count !== steps)) {
    throw new Error(`Wrong result from ${side}: ${JSON.stringify({ answer, ...counts })}`);
  }
  return cost;
}
