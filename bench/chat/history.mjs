import { prose, seeded } from "../prose.mjs";

/** `count` earlier messages. Each opens with its number, by which a run finds out how many are drawn. */
export function historyOf(count) {
  const random = seeded("history");
  const words = (length) => prose(random, length);
  const answer = () => `${words(14)} **${words(2)}** and \`${words(1)}\`.\n\n- ${words(6)}\n- ${words(6)}`;
  return Array.from({ length: count }, (_, index) => ({
    id: `m${index}`,
    role: index % 2 ? "assistant" : "user",
    text: `Message ${index}: ${index % 2 ? answer() : words(12)}`,
  }));
}

export const tokensIn = (text) => Math.ceil(text.length / 4);

/** The messages as a file for `importSession`, with the usage that a provider would have reported. */
export function exportedSession(id, history) {
  let inputTokens = 0;
  const entries = history.map(({ text, ...author }, at) => {
    const usage = { inputTokens, outputTokens: tokensIn(text), cachedTokens: 0, reasoningTokens: 0 };
    inputTokens += usage.outputTokens;
    const outcome = author.role === "assistant" && { model: "openai/house-model", finishReason: "stop", usage };
    return { type: "message", message: { ...author, ...outcome, content: [{ type: "text", text }] }, at };
  });
  return { kind: "tabagent-session", id, entries: [{ type: "session", format: 1, at: 0 }, ...entries] };
}
