import { PNG } from "../image.ts";

const usage = { inputTokens: 1200, outputTokens: 30, cachedTokens: 0, reasoningTokens: 0 };
const text = (text, citations) => ({ type: "text", text, citations });
const reply = (content, rest) => ({ role: "assistant", model: "a/b", finishReason: "stop", usage, content, ...rest });
const tram = { url: "https://example.com/tram?a=1&b=2", title: "Tram <b>28</b>", quote: "Every ten minutes" };

/** An exported session with a paused search, an empty reply, and an answer in pieces with sources and an image. */
export const RESEARCHED = JSON.stringify({
  kind: "tabagent-session",
  id: "researched",
  entries: [
    { type: "session", format: 1, at: 0 },
    ...[
      { role: "user", content: [text("How do I get around Lisbon?")] },
      reply(
        [
          { type: "provider_tool", name: "web_search", text: "Lisbon <i>trams</i> and their fares this year" },
          { type: "provider_tool", name: "web_search", text: "" },
          { type: "provider_tool", name: "web_fetch", text: "" },
        ],
        { finishReason: "paused", usage: { ...usage, cacheWriteTokens: 1100, cost: 0.0042 } },
      ),
      reply([]),
      { role: "user", source: "correction", content: [text("Your reply was empty.")] },
      reply(
        [
          text("- Take **the "),
          text("tram", [tram]),
          text("** uphill\n- Walk down", [
            tram,
            { url: "javascript:alert(1)", title: "A script" },
            { title: "guide.pdf" },
            { url: `https://example.org/${"long".repeat(30)}` },
            { url: 1, title: {} },
            null,
          ]),
          { type: "image", source: `data:image/png;base64,${PNG}`, text: 'A "map"' },
          { type: "image", source: "https://example.com/map.png", text: "" },
        ],
        { usage: { ...usage, cost: 0.01 } },
      ),
    ].map((message, index) => ({ type: "message", message: { ...message, id: `m${index}` }, at: index * 900 })),
  ],
});
