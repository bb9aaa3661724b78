import { createAgent } from "tabagent";
import { anthropic } from "tabagent/anthropic";
import { gemini } from "tabagent/gemini";
import { openai, openaiResponses } from "tabagent/openai";
import { expect, onTestFinished } from "vitest";
import { streaming } from "../helpers.ts";
import { anthropicMessages } from "./anthropic-messages.ts";
import { geminiContent } from "./gemini-content.ts";
import { openaiChat, sse } from "./openai-chat.ts";
import { responsesApi } from "./openai-responses.ts";
import { strictServer } from "./strict-server.ts";

export const CHAT = { name: "openai", make: openai, model: "gpt-5.2", rules: openaiChat };
export const RESPONSES = { name: "openai-responses", make: openaiResponses, model: "gpt-5.2", rules: responsesApi };
export const ANTHROPIC = { name: "anthropic", make: anthropic, model: "claude-haiku-4-5", rules: anthropicMessages };
export const GEMINI = { name: "gemini", make: gemini, model: "gemini-3-flash-preview", rules: geminiContent };
export const PROTOCOLS = [CHAT, RESPONSES, ANTHROPIC, GEMINI];

/**
 * An engine on a strict server that plays `replies` and then says "ok". The test fails on any refusal that it has not
 * taken out of `refusals`.
 */
export async function serve({ make, model, rules }, replies = [], options = {}) {
  const server = await strictServer((_, turn) => replies[turn] ?? { text: "ok" }, rules);
  onTestFinished(async () => {
    await server.close();
    expect(server.refusals).toEqual([]);
  });
  return { ...server, engine: make({ model, apiKey: "test-key", baseURL: server.baseURL, maxRetries: 0, ...options }) };
}

/** As `serve`, with a session on that engine. */
export async function talk(protocol, replies, agentOptions, engineOptions) {
  const server = await serve(protocol, replies, engineOptions);
  const agent = createAgent({ engine: server.engine, ...agentOptions });
  return { ...server, agent, session: await agent.session() };
}

/** The outcome of one step whose response is a list of events, or a whole body. */
export async function readReply({ make }, response) {
  const text = Array.isArray(response) ? response.map(sse).join("") : JSON.stringify(response);
  const session = await createAgent({ engine: make({ model: "m", maxRetries: 0, fetch: streaming(text) }) }).session();
  return { ...(await session.send("go", { steps: 1 }).result), parts: session.messages[1]?.content };
}
