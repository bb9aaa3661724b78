/** An exported session of `count` messages, with Markdown in the replies. */
export function longSession(count) {
  const usage = { inputTokens: 1, outputTokens: 1, cachedTokens: 0, reasoningTokens: 0 };
  const messages = Array.from({ length: count }, (_, index) => {
    const author =
      index % 2 ? { role: "assistant", model: "scripted/scripted", finishReason: "stop", usage } : { role: "user" };
    const text = `Message ${index}\n\n${"Some **words** and `code`. ".repeat(6)}`;
    return { type: "message", message: { ...author, id: `m${index}`, content: [{ type: "text", text }] }, at: index };
  });
  return JSON.stringify({
    kind: "tabagent-session",
    id: `long-${count}`,
    entries: [{ type: "session", format: 1, at: 0 }, ...messages],
  });
}
