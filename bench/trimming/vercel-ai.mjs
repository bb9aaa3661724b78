// The recipe from the SDK's guide to loop control, with its threshold at three quarters of the window.
// It drops old tool calls and their results, and never text.
import { pruneMessages } from "ai";
import { run as plain } from "../adapters/vercel-ai.mjs";

export function run(options) {
  if (!options.contextWindow) return plain(options);
  const prepareStep = ({ messages }) => {
    if (JSON.stringify(messages).length / 4 <= options.contextWindow * 0.75) return undefined;
    return {
      messages: pruneMessages({
        messages,
        reasoning: "all",
        toolCalls: "before-last-3-messages",
        emptyMessages: "remove",
      }),
    };
  };
  return plain(options, { prepareStep });
}
