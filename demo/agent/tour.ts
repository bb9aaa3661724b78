import { type Engine, type Message, textOf } from "tabagent";
import { type ScriptedReply, scripted } from "tabagent/testing";

export const TOUR_PROMPT = "Check my trip budget against the receipts, and fix it.";

const READ: ScriptedReply = {
  thinking: "I need both files, and neither depends on the other, so I can read them at the same time.",
  text: "I'll read the budget and the receipts.",
  calls: [
    { name: "read", input: { file_path: "trip/budget.md" } },
    { name: "read", input: { file_path: "trip/receipts.csv" } },
  ],
};

const EDIT: ScriptedReply = {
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

My words were scripted, but the tools were real: open **Files** to see the change, then reload the page.`;

const OFF_SCRIPT =
  "This tour is scripted, so I can't answer that. Choose a model at the top to ask your own questions.";

function nextReply(last: Message | undefined): ScriptedReply {
  if (last?.role !== "tool") return last && textOf(last) === TOUR_PROMPT ? READ : OFF_SCRIPT;
  if (last.error === "denied") return "I left the file as it was. That ends the scripted tour.";
  if (last.error) return "That did not work, and a scripted tour cannot improvise. Start a new chat to try again.";
  return last.name === "read" ? EDIT : FIXED;
}

/** No model: fixed replies that drive the real loop and the real tools. */
export const tourEngine: Engine = scripted(({ messages }) => nextReply(messages.at(-1)), { delayMs: 35 });
