// Checked once for each version of the AI SDK, with that number in the place of the 7.
import { type UIMessage, wrapLanguageModel } from "ai7";
import { anthropic } from "ai7-anthropic";
import { bedrock } from "ai7-bedrock";
import { google } from "ai7-google";
import { openai } from "ai7-openai";
import { useChat } from "ai7-react";
import { createAgent } from "tabagent";
import { chatTransport, fromAiSdk } from "tabagent/ai-sdk";

for (const model of [openai("gpt-5"), google("gemini-2.5-pro"), bedrock("amazon.nova-pro-v1:0")]) fromAiSdk(model);
fromAiSdk(wrapLanguageModel({ model: openai.chat("gpt-5"), middleware: [] }));
// @ts-expect-error: an id is no model.
fromAiSdk("openai/gpt-5");
// @ts-expect-error: it is no language model.
fromAiSdk(openai.embedding("text-embedding-3-small"));

const engine = fromAiSdk(anthropic("claude-haiku-4-5"), {
  providerOptions: { anthropic: { thinking: { type: "enabled", budgetTokens: 1024 } } },
  providerTools: { web_search: anthropic.tools.webSearch_20250305({ maxUses: 2 }) },
});
const transport = chatTransport(createAgent({ engine }));
const stored = await transport.history("chat");
const messages: UIMessage[] = stored;

export function useChats(): void {
  useChat({ transport }).sendMessage({ text: "Hello" });
  useChat({ transport, messages, resume: true }).addToolOutput({ tool: "ask", toolCallId: "call", output: "Yes" });
  useChat({ transport, messages: stored }).addToolOutput({ tool: "ask", toolCallId: "call", output: "Yes" });
  useChat<UIMessage<{ at: number }, { mine: string }>>({ transport });
}
