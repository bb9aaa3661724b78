// The agent of every server and worker. Its engine is scripted: no model is called.
import { appendFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { createAgent, tool } from "../../dist/core/index.js";
import { scripted } from "../../dist/testing/index.js";

export const CALLS = 3;

const WORDS = "one two three four five six seven eight nine ten eleven twelve";

/** Each charge has its own key, and the script asks for none twice. So a key that is recorded twice was run twice. */
function reply({ messages }) {
  const name = messages.find(({ role }) => role === "user").content[0].text;
  const step = messages.filter(({ role }) => role === "tool").length;
  const text = `${name} at step ${step}: ${WORDS}`;
  return step < CALLS ? { text, calls: [{ name: "charge", input: { key: `${name}/${step}` } }] } : text;
}

export function agentOn(store, ledger) {
  const charge = tool({
    name: "charge",
    description: "Adds a line to a file that outlives the process and the database",
    input: { type: "object", properties: { key: { type: "string" } }, required: ["key"] },
    async run({ key }) {
      appendFileSync(ledger, `${key}\n`);
      await sleep(100); // A kill in here leaves the effect done and its result unlogged.
      return key;
    },
  });
  return createAgent({ engine: scripted(reply, { delayMs: 20 }), tools: [charge], store });
}
