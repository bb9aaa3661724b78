import type { MessageCreateParams, Tool, ToolChoice } from "@anthropic-ai/sdk/resources/messages";
import { forcesCall } from "../../core/calls/tool-choice.js";
import type { ModelRequest } from "../../core/engine.js";
import type { Message } from "../../core/values/message.js";
import { systemPrompt } from "../../core/values/text.js";
import { ifTaken } from "../facts/facts.js";
import type { Target } from "../http/protocol.js";
import { outputLimitFor, type Thinking, temperatureFor, thinkingFor } from "../http/settings.js";
import { isOwn } from "../http/wire/history.js";
import { askInWords } from "../http/wire/output.js";
import { closedSchema, remembered, toolSchema } from "../http/wire/schema.js";
import { encodeMessages, type Turns } from "./turns.js";

/** What a thinking budget must leave for the answer. */
const LEAST_ANSWER_TOKENS = 1024;
const CACHE_MARKER = { cache_control: { type: "ephemeral" } } as const;

const inputSchemaOf = remembered(toolSchema);
const outputSchemaOf = remembered((output) => {
  const closed = closedSchema(output);
  return closed?.isRecursive ? undefined : closed?.schema;
});

/** Returns `object` so that the declarations do not need the SDK, whose types check this file. */
export function messagesBody(request: ModelRequest, target: Target): object {
  const { facts } = target;
  let turns = encodeMessages(request.messages, target, true);
  const { thinking, maxTokens } = outputPlanOf(request, turns, target);
  const { effort, budget } = thinking;
  const isOff = effort === "none";
  if (isOff && facts.thinkingOff === "disabled") turns = encodeMessages(request.messages, target, false);

  const schema = request.output && facts.outputSchema === "always" ? outputSchemaOf(request.output) : undefined;
  const system = systemPrompt(schema ? request : askInWords(request));
  const level = isOff ? undefined : (effort as "low" | undefined);
  const adaptive = level && ({ type: "adaptive", display: ifTaken(facts, "display", "summarized") } as const);
  // The SDK has dropped `temperature`, which older models still take.
  const body: MessageCreateParams & { temperature?: number } = {
    model: target.model,
    max_tokens: maxTokens,
    stream: request.stream,
    thinking: budget
      ? { type: "enabled", budget_tokens: budget }
      : isOff
        ? { type: facts.thinkingOff as "disabled" }
        : adaptive,
    temperature: temperatureFor(request.temperature, thinking, target),
    output_config: schema || level ? { effort: level, format: schema && { type: "json_schema", schema } } : undefined,
    container: containerOf(request.messages.at(-1), target),
    ...encodeTools(request, turns, target),
    system: system.trim() ? [{ type: "text", text: system }] : undefined,
    messages: turns.map(({ role, parts }) => ({ role, content: parts })),
  };
  // The preamble is shared between sessions. The last turn writes the cache, and the one before finds what it wrote.
  const asked = turns.filter(({ role }) => role === "user").slice(-2);
  for (const blocks of [body.system ?? body.tools, ...asked.map(({ parts }) => parts)]) {
    if (blocks) Object.assign(blocks.at(-1) as object, ifTaken(facts, "cache_control", CACHE_MARKER));
  }
  return body;
}

/** `max_tokens` counts thinking too, and must be above a budget. */
function outputPlanOf(request: ModelRequest, turns: Turns, target: Target): { thinking: Thinking; maxTokens: number } {
  const { tools, toolChoice, messages } = request;
  const { maxOutputTokens: most = 4096, thinkingRulesOut } = target.facts;
  const hasBudget = thinkingFor(request.thinking, { ...target, warn() {} }).budget;
  const obstacle =
    tools.length && forcesCall(toolChoice)
      ? !!thinkingRulesOut && "while a call is forced"
      : !!hasBudget && !mayThink(messages, turns, target) && "in a tool turn that began without it";
  const budgets = target.facts.budgets && ([target.facts.budgets[0], most - LEAST_ANSWER_TOKENS] as const);
  const thinking = thinkingFor(request.thinking, { ...target, facts: { ...target.facts, budgets } }, obstacle);
  const asked = outputLimitFor(request.maxOutputTokens, target) ?? most;
  const { budget = 0 } = thinking;
  return { thinking, maxTokens: asked > budget ? asked : Math.min(asked + budget, most) };
}

/** A turn that paused while it ran code goes on in the same container. */
function containerOf(last: Message | undefined, target: Target): string | undefined {
  if (last?.role !== "assistant" || !isOwn(last, target)) return undefined;
  return last.content.findLast(({ meta }) => meta?.container)?.meta?.container as string | undefined;
}

/** Whether no tool turn is in progress, or the one that is began with thinking and is all this model's. */
function mayThink(messages: readonly Message[], turns: Turns, target: Target): boolean {
  const asked = messages.findLastIndex(({ role }, at) => role === "user" && messages[at - 1]?.role === "assistant");
  if (messages.slice(asked + 1).some((message) => message.role === "assistant" && !isOwn(message, target)))
    return false;
  const start = turns.findLastIndex(({ role, parts }) => role === "user" && parts[0]?.type !== "tool_result");
  return turns[start + 1]?.parts[0]?.type.endsWith("thinking") ?? true;
}

function encodeTools(
  { tools, toolChoice }: ModelRequest,
  turns: Turns,
  { facts, providerTools }: Target,
): { tools?: Tool[]; tool_choice?: ToolChoice } {
  if (tools.length || providerTools.length) {
    const ours = tools.map(({ name, description, parameters }) => ({
      name,
      description,
      input_schema: inputSchemaOf(parameters) as Tool.InputSchema,
      // Without it, a call's arguments come only once they are whole.
      eager_input_streaming: ifTaken(facts, "eager_input_streaming", true),
    }));
    return {
      // Copies, since the last one may get a cache marker.
      tools: [...ours, ...providerTools.map((tool) => ({ ...tool }) as unknown as Tool)],
      tool_choice:
        typeof toolChoice === "object"
          ? { type: "tool", name: toolChoice.name }
          : toolChoice && { type: toolChoice === "required" ? "any" : toolChoice },
    };
  }
  // A history with calls in it needs tools, so those that it names are declared, and forbidden.
  const used = new Set(
    turns.flatMap(({ parts }) => parts.flatMap((part) => (part.type === "tool_use" ? part.name : []))),
  );
  if (!used.size) return {};
  return {
    tools: Array.from(used, (name) => ({
      name,
      description: "No longer available.",
      input_schema: { type: "object" },
    })),
    tool_choice: { type: "none" },
  };
}
