import type { Engine } from "../../core/engine.js";
import { AgentError } from "../../core/values/errors.js";
import { anthropic } from "../anthropic/index.js";
import { gemini } from "../gemini/index.js";
import { type OpenAIOptions, openai, openaiResponses } from "../openai/engines.js";

/**
 * The providers that an app allows, by name. `openai`, `openai-responses`, `anthropic` and `gemini` take their engine's
 * options, and any other name those of an OpenAI-compatible server. A function makes an engine of any kind.
 */
export type Providers = Readonly<Record<string, Omit<OpenAIOptions, "model"> | ((model: string) => Engine)>>;

const BUILT_IN = new Map<string, (options: OpenAIOptions) => Engine>([
  ["openai", openai],
  ["openai-responses", openaiResponses],
  ["anthropic", anthropic],
  ["gemini", gemini],
]);

/** Returns a function from `"provider/model"` to an engine. It makes each engine once, so a local model loads once. */
export function models(providers: Providers): (name: string) => Engine {
  const factories = new Map(Object.entries(providers).map(([name, given]) => [name, factoryOf(name, given)]));
  const engines = new Map<string, Engine>();

  return (name) => {
    // The model's own name may have slashes in it.
    const [, provider = "", model = ""] = /^([^/]+)\/(.+)$/.exec(name) ?? [];
    const make = factories.get(provider);
    if (!make) {
      const known = [...factories.keys()].join(", ");
      throw new AgentError(
        "invalid_config",
        `"${name}" must be "provider/model", with one of these providers: ${known}.`,
      );
    }
    const engine = engines.get(name) ?? make(model);
    engines.set(name, engine);
    return engine;
  };
}

function factoryOf(name: string, given: Providers[string]): (model: string) => Engine {
  if (typeof given === "function") return given;
  const make = BUILT_IN.get(name);
  // Otherwise a misspelt name would send its key to OpenAI.
  if (!make && !given?.baseURL && !given?.client) {
    const known = [...BUILT_IN.keys()].join(", ");
    throw new AgentError("invalid_config", `Provider "${name}" needs a baseURL, since it is not one of ${known}.`);
  }
  return (model) => (make ?? openai)({ ...given, model });
}
