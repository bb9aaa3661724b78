import { type Agent, createAgent } from "../core/agent.js";
import type { Engine } from "../core/engine.js";
import { memoryStore } from "../core/log/memory-store.js";
import type { Store } from "../core/log/store.js";
import { AgentError } from "../core/values/errors.js";
import { anthropic } from "../engines/anthropic/index.js";
import { gemini } from "../engines/gemini/index.js";
import { openai, openaiResponses } from "../engines/openai/index.js";
import { indexedDbStore } from "../stores/indexeddb.js";
import { localEngine } from "./local-engine.js";

const HOSTED = { openai, "openai-responses": openaiResponses, anthropic, gemini };

let opening: Promise<Store> | undefined;

/** Where storage is blocked, as in some frames of another site, a chat that forgets is better than none. */
async function openStore(): Promise<Store> {
  try {
    const store = indexedDbStore();
    await store.read("main", Number.MAX_SAFE_INTEGER);
    return store;
  } catch (error) {
    console.warn("<tab-agent> cannot use IndexedDB here, so its chats last only as long as this page.", error);
    return memoryStore();
  }
}

/** The agent that the element's attributes describe. A person is there to say "Continue", so its step limit pauses. */
export async function ownAgent(provider: string, baseURL: string, model: string): Promise<Agent> {
  const engine = await engineOf(provider || "openai", baseURL, model);
  opening ??= openStore();
  return createAgent({ engine, store: await opening, maxSteps: 40, onMaxSteps: "pause" });
}

function engineOf(provider: string, baseURL: string, model: string): Engine | Promise<Engine> {
  const lacks = (what: string): AgentError => new AgentError("invalid_config", `<tab-agent> needs ${what}.`);
  if (provider === "local") return localEngine({ model: model || undefined, hubURL: baseURL || undefined });
  if (!Object.hasOwn(HOSTED, provider)) throw lacks(`one of these providers: ${Object.keys(HOSTED).join(", ")}, local`);
  if (!model) throw lacks("a model attribute");
  if (!baseURL) throw lacks("a base-url attribute, such as that of your proxy, since it holds no key");
  // As a link would be, which differs from the engine's way in a frame that has no address of its own.
  const resolved = /^[./]/.test(baseURL) ? new URL(baseURL, document.baseURI).href : baseURL;
  return HOSTED[provider as keyof typeof HOSTED]({ model, baseURL: resolved });
}
