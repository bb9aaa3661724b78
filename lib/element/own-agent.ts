import { type Agent, createAgent } from "../core/agent.js";
import type { Engine } from "../core/engine.js";
import { AgentError } from "../core/values/errors.js";
import { anthropic } from "../engines/anthropic/index.js";
import { gemini } from "../engines/gemini/index.js";
import { openai, openaiResponses } from "../engines/openai/index.js";
import { indexedDbStore } from "../stores/indexeddb.js";
import { localEngine } from "./local-engine.js";

const HOSTED = { openai, "openai-responses": openaiResponses, anthropic, gemini };

const store = indexedDbStore();

/** The agent that the element's attributes describe. A person is there to say "Continue", so its step limit pauses. */
export async function ownAgent(provider: string, baseURL: string, model: string): Promise<Agent> {
  const engine = await engineOf(provider || "openai", baseURL, model);
  return createAgent({ engine, store, maxSteps: 40, onMaxSteps: "pause" });
}

function engineOf(provider: string, baseURL: string, model: string): Engine | Promise<Engine> {
  const lacks = (what: string): AgentError => new AgentError("invalid_config", `<tab-agent> needs ${what}.`);
  if (provider === "local") return localEngine({ model: model || undefined, hubURL: baseURL || undefined });
  if (!Object.hasOwn(HOSTED, provider)) throw lacks(`one of these providers: ${Object.keys(HOSTED).join(", ")}, local`);
  if (!model) throw lacks("a model attribute");
  if (!baseURL) throw lacks("a base-url attribute, such as that of your proxy, since it holds no key");
  return HOSTED[provider as keyof typeof HOSTED]({ model, baseURL });
}
