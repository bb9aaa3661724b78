import { forcesCall } from "../../core/calls/tool-choice.js";
import type { ModelRequest } from "../../core/engine.js";
import type { Target } from "../../engines/http/protocol.js";
import { effortOf, reshape } from "../../engines/http/settings.js";
import { replayable } from "../../engines/http/wire/history.js";
import { placeSchema } from "../../engines/http/wire/output.js";
import { withReachableImages } from "./images.js";
import type { AiSdkOptions } from "./options.js";
import { toPrompt } from "./prompt.js";
import type { CallOptions, LanguageModel } from "./specification.js";

export async function callOptionsFor(
  asked: ModelRequest,
  model: LanguageModel,
  target: Target,
  options: AiSdkOptions,
): Promise<CallOptions> {
  const request = reshape(placeSchema(asked, target.facts), target);
  const { toolChoice, output, temperature, maxOutputTokens } = request;
  const [, openai, api] = /^(openai|azure)\.(\w+)/.exec(model.provider) ?? [];
  // OpenAI's strict mode refuses ordinary schemas, such as one with an optional field. The run validates instead.
  const tools = [
    ...request.tools.map(({ name, description, parameters }) => ({
      type: "function",
      name,
      description,
      inputSchema: parameters,
      ...(api === "responses" && { strict: false }),
    })),
    ...target.providerTools,
  ];
  const providerOptions = { ...options.providerOptions };
  if (openai) {
    // The log is the whole history, so nothing may rest on what the provider has stored.
    const defaults = { strictJsonSchema: false, ...(api === "responses" && { store: false }) };
    providerOptions[openai] = { ...defaults, ...providerOptions.openai, ...providerOptions[openai] };
    providerOptions.openai = providerOptions[openai];
  }
  const messages = await withReachableImages(request, model, target, options.fetchImage);
  const choice = typeof toolChoice === "object" ? { type: "tool", toolName: toolChoice.name } : undefined;
  return {
    prompt: toPrompt({ ...request, messages }, model, target),
    ...(tools.length > 0 && { tools, toolChoice: choice ?? { type: String(toolChoice ?? "auto") } }),
    ...(output && { responseFormat: { type: "json", schema: output } }),
    temperature,
    maxOutputTokens,
    reasoning: reasoningFor(request, model, target),
    providerOptions,
  };
}

function reasoningFor(
  { thinking, toolChoice, messages }: ModelRequest,
  { specificationVersion }: LanguageModel,
  target: Target,
): CallOptions["reasoning"] {
  const { model, facts, warn } = target;
  if (thinking === undefined) return undefined;
  if (specificationVersion === "v3") {
    warn("setting", "Specification 3 has no setting for thinking, so it is left out. Use providerOptions.");
    return undefined;
  }
  const effort = effortOf(thinking);
  if (effort === "none") return effort;
  if (facts.thinkingRulesOut === "forced calls" && (forcesCall(toolChoice) || beganWithoutThinking(messages, target))) {
    warn(
      "setting",
      `Thinking is off, since ${model} cannot think in a turn that has a forced call, or that began without it.`,
    );
    return "none";
  }
  if (typeof thinking === "number") warn("setting", `The AI SDK takes no thinking budget, and gets "${effort}".`);
  return effort;
}

/** Whether the calls in progress began with a reply that has no thinking of this model's. */
function beganWithoutThinking(messages: ModelRequest["messages"], target: Target): boolean {
  const start = messages.findLastIndex(({ role }, index) => role === "user" && messages[index - 1]?.role !== "tool");
  const first = messages[start + 1];
  return first?.role === "assistant" && replayable(first, target)[0]?.type !== "thinking";
}
