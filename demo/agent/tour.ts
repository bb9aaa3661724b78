import { type Engine, type Message, type ToolMessage, textOf } from "tabagent";
import { type ScriptedReply, scripted } from "tabagent/testing";

export const TOUR_PROMPT = "Check my trip budget against the receipts, and fix it.";

type Line = Exclude<ScriptedReply, string>;

const READ: Line = {
  thinking: "I need both files, and neither depends on the other, so I can read them at the same time.",
  text: "I'll read the budget and the receipts.",
  calls: [
    { name: "read", input: { file_path: "trip/budget.md" } },
    { name: "read", input: { file_path: "trip/receipts.csv" } },
  ],
};

const EDIT: Line = {
  thinking: "Flights match. Food is 72 + 58 = 130, which matches. The hotel is 315 on the receipt, not 285.",
  text: "The hotel cost **315**, not 285, so the total is 30 short. Here is the fix.",
  calls: [
    {
      name: "edit",
      input: {
        file_path: "trip/budget.md",
        old_text: "| Hotel | 285 |\n| Food | 130 |\n\nTotal: 655 EUR",
        new_text: "| Hotel | 315 |\n| Food | 130 |\n\nTotal: 685 EUR",
      },
    },
  ],
};

const FIXED = `Done. \`trip/budget.md\` now matches the receipts:

| Item | Before | After |
|---|--:|--:|
| Hotel | 285 | 315 |
| Total | 655 | 685 |

Here is where the money went.`;

const CHART: Line = {
  text: FIXED,
  calls: [
    {
      name: "chart",
      input: {
        type: "bar",
        title: "Spending by item",
        query: 'SELECT item AS Item, sum(eur) AS EUR FROM "trip/receipts.csv" GROUP BY item ORDER BY 2 DESC',
      },
    },
  ],
};

const END =
  "My words were scripted, but the tools were real, and the chart's numbers came from a query. Open **Files** to see the change, then reload the page.";

const OFF_SCRIPT =
  "This tour is scripted, so I can't answer that. Choose a model at the top to ask your own questions.";

function lineAfter({ name, error }: ToolMessage): Line {
  if (error === "denied") return { text: "I left the file as it was. That ends the scripted tour." };
  if (error) return { text: "That did not work, and a scripted tour cannot improvise. Start a new chat to try again." };
  return name === "read" ? EDIT : name === "edit" ? CHART : { text: END };
}

function nextReply(messages: readonly Message[]): ScriptedReply {
  const last = messages.at(-1);
  if (last?.role === "tool") return lineAfter(last);
  if (last?.role !== "user") return OFF_SCRIPT;
  if (textOf(last) === TOUR_PROMPT) return READ;
  const before = messages.findLast(({ role }) => role !== "user");
  if (before?.role !== "tool") return OFF_SCRIPT;
  // The person spoke in the middle of the tour. If that declined the edit, it is offered again.
  const line = before.error === "denied" && !last.source ? EDIT : lineAfter(before);
  return { ...line, text: `${OFF_SCRIPT}\n\n${line.text}` };
}

/** No model: fixed replies that drive the real loop and the real tools. */
export const tourEngine: Engine = scripted(({ messages }) => nextReply(messages), {
  delayMs: 35,
  // In a small window, the tools alone would make the agent load a tokenizer to count them.
  contextWindow: 128_000,
});
