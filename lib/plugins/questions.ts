import type { Plugin } from "../core/plugin.js";
import { tool } from "../core/tool.js";
import type { Json } from "../core/values/json.js";

/** Lets the model ask the person, with `ask_user`. The run pauses until `session.answer`. */
export function questions(): Plugin {
  const askUser = tool({
    name: "ask_user",
    label: "Question",
    description:
      "Asks the user a question and waits for the answer. Use it only for what you cannot find out yourself.",
    input: {
      type: "object",
      properties: {
        question: { type: "string" },
        options: { type: "array", items: { type: "string" }, description: "Choices. Leave out for free text." },
        multiple: { type: "boolean", description: "Whether the user may pick several options" },
      },
      required: ["question"],
    },
    idempotent: true,
    async run({ question, options = [], multiple = false }, { ask }) {
      if (!question.trim()) return { content: "The question is empty.", error: "invalid" };
      const choice = options.length > 0 && { options: [...new Set(options)], multiple };
      const answer = await ask<Json>({ message: question, ...choice });
      const text = typeof answer === "string" ? answer : JSON.stringify(answer);
      return { content: answer === null || !text.trim() ? "The user gave no answer." : text, details: { answer } };
    },
  });
  return { name: "questions", tools: [askUser] };
}
