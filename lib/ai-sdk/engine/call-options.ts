import { forcesCall } from "../../core/calls/tool-choice.js";
import type { ModelRequest } from "../../core/engine.js";
import type { Target } from "../../engines/http/protocol.js";
import { effortOf, reshape } from "../../engines/http/settings.js";
import { replayable } from "../../engines/http/wire/history.js";
import { askInWords, placeSchema } from "../../engines/http/wire/output.js";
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
  // Gemini refuses a schema beside a forced call, and some providers put a schema in the place of the tool choice.
  const placed = forcesCall(asked.toolChoice) ? askInWords(asked) : placeSchema(asked, target.facts);
  const request = reshape(placed, target);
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
  // A model that knows no levels is given a budget, and must then have thought from the start of its turn.
  const obstacle = forcesCall(toolChoice)
    ? "while a call is forced"
    : !facts.efforts.includes(effort) && beganWithoutThinking(messages, target) && "in a turn that began without it";
  if (obstacle && facts.thinkingRulesOut === "forced calls") {
    warn("setting", `Thinking is off, since ${model} cannot think ${obstacle}.`);
    return "none";
  }
  if (typeof thinking === "number") warn("setting", `The AI SDK takes no thinking budget, and gets "${effort}".`);
  return effort;
}

/** Whether the calls in progress began with a reply that has no thinking of this model's. */
function beganWithoutThinking(messages: ModelRequest["messages"], target: Target): boolean {
  const start = messages.findLastIndex(({ role }, index) => role === "user" && messages[index - 1]?.role !== "tool");
  const first = messages[start + 1];
  if (first?.role !== "assistant") return false;
  // A provider's custom parts are kept as thinking too.
  return !replayable(first, target).some(({ type, meta }) => type === "thinking" && !meta?.verbatim);
}
