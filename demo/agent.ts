import { type Agent, createAgent, type Engine, textOf, tool } from "tabagent";
import { indexedDbStore } from "tabagent/indexeddb";
import { openai } from "tabagent/openai";
import { scripted } from "tabagent/testing";

export type Connection = { kind: "tour" } | { kind: "server"; baseURL: string; model: string; apiKey?: string };

export const TOUR_PROMPT = "What time is it in Tokyo? Save it as a note.";

const clock = tool({
  name: "get_time",
  description: "The current time in an IANA time zone",
  input: { type: "object", properties: { timeZone: { type: "string" } }, required: ["timeZone"] },
  idempotent: true,
  run: ({ timeZone }) => new Date().toLocaleString("en-GB", { timeZone }),
});

const note = tool({
  name: "save_note",
  description: "Saves a note with this conversation",
  input: { type: "object", properties: { text: { type: "string" } }, required: ["text"] },
  needsApproval: true,
  async run({ text }, { session }) {
    await session.setState<string[]>("notes", (notes = []) => [...notes, text]);
    return "Saved.";
  },
});

function tour(): Engine {
  return scripted(
    ({ messages }) => {
      const last = messages.at(-1);
      if (last?.role !== "tool") {
        if (!last || textOf(last) !== TOUR_PROMPT)
          return "This tour is scripted. Connect a model to ask your own questions.";
        return { text: "I will check the clock.", calls: [{ name: "get_time", input: { timeZone: "Asia/Tokyo" } }] };
      }
      if (last.name === "get_time")
        return { calls: [{ name: "save_note", input: { text: `Tokyo: ${textOf(last)}` } }] };
      return `${last.error ? "The note was not saved." : "The note is saved."} My words are scripted; the loop and tools are real.`;
    },
    { delayMs: 30 },
  );
}

const store = indexedDbStore();

export function agentFor(connection: Connection): Agent {
  return createAgent({ engine: connection.kind === "tour" ? tour() : openai(connection), tools: [clock, note], store });
}
