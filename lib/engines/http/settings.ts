// The nearest settings that a model takes. Each departure from what was asked is a warning.

import { forcesCall } from "../../core/calls/tool-choice.js";
import type { ModelRequest } from "../../core/engine.js";
import type { Message } from "../../core/values/message.js";
import { systemPrompt } from "../../core/values/text.js";
import type { Effort } from "../facts/facts.js";
import type { Target } from "./protocol.js";

export const EFFORTS: readonly Effort[] = ["none", "minimal", "low", "medium", "high", "xhigh", "max"];

/** The budget in tokens that each effort level stands for. */
const BUDGETS = { none: 0, low: 2048, medium: 8192, high: 16_384 };

export function effortOf(thinking: NonNullable<ModelRequest["thinking"]>): keyof typeof BUDGETS {
  if (typeof thinking === "string") return thinking === "off" ? "none" : thinking;
  return thinking <= 0 ? "none" : thinking <= BUDGETS.low ? "low" : thinking <= BUDGETS.medium ? "medium" : "high";
}

/** At most one is set. With neither, the model thinks as it does by default. */
export interface Thinking {
  readonly effort?: Effort;
  readonly budget?: number;
}

/** `obstacle` names what keeps the model from thinking in this request, if anything does. */
export function thinkingFor(setting: ModelRequest["thinking"], target: Target, obstacle?: string | false): Thinking {
  const { model, facts, warn } = target;
  const { efforts, budgets } = facts;
  const wanted = setting === undefined ? setting : effortOf(setting);
  if (obstacle && efforts.includes("none") && (wanted || facts.thinksByDefault)) {
    if (wanted && wanted !== "none") warn("setting", `Thinking is off, since ${model} cannot think ${obstacle}.`);
    return { effort: "none" };
  }
  if (!wanted) return {};
  if (wanted === "none" && efforts.includes(wanted)) return { effort: wanted };

  const levels = efforts.filter((effort) => effort !== "none");
  if (budgets && (!levels.length || (typeof setting === "number" && wanted !== "none"))) {
    const asked = typeof setting === "number" ? Math.round(setting) : BUDGETS[wanted];
    const budget = Math.min(Math.max(asked, budgets[0]), budgets[1]);
    if (budget !== asked) warn("setting", `${model} takes no thinking budget of ${asked}, and gets ${budget}.`);
    return { budget };
  }
  // Of two that are as near, the higher.
  const distance = (effort: Effort): number => Math.abs(EFFORTS.indexOf(effort) - EFFORTS.indexOf(wanted) - 0.1);
  const [effort] = levels.sort((a, b) => distance(a) - distance(b));
  if (effort && effort !== wanted)
    warn("setting", `${model} does not take thinking "${setting}", and gets "${effort}".`);
  else if (!effort && (wanted !== "none" || facts.thinksByDefault)) {
    warn("setting", `${model} takes no setting for thinking, so it is left out.`);
  }
  return { effort };
}

export function temperatureFor(asked: number | undefined, thinking: Thinking, target: Target): number | undefined {
  if (asked === undefined) return asked;
  const { model, facts, warn } = target;
  const thinks = thinking.effort ? thinking.effort !== "none" : thinking.budget || facts.thinksByDefault;
  const isRefused = facts.refuses.includes("temperature");
  if (isRefused || (facts.fixedTemperature && thinks)) {
    warn("setting", `${model} takes no temperature${isRefused ? "" : " while it thinks"}, so it is left out.`);
    return undefined;
  }
  const temperature = Math.min(asked, facts.maxTemperature ?? asked);
  if (temperature < asked) warn("setting", `${model} takes a temperature of at most ${temperature}, and gets that.`);
  return temperature;
}

export function outputLimitFor(asked: number | undefined, { model, facts, warn }: Target): number | undefined {
  const most = facts.maxOutputTokens;
  if (!asked || !most || asked <= most) return asked ?? most;
  warn("setting", `${model} writes at most ${most} tokens, so that is the output limit.`);
  return most;
}

const said = (id: string, text: string): Message => ({ role: "user", id, content: [{ type: "text", text }] });

/** The request in a shape that the server takes, whatever its protocol. */
export function reshape(asked: ModelRequest, target: Target): ModelRequest {
  const { refuses } = target.facts;
  let request = asked.toolChoice && asked.tools.length ? withChoice(asked, target) : asked;
  if (request.stream && refuses.includes("stream")) {
    target.warn("setting", `The server does not stream ${target.model}, so each reply comes whole.`);
    request = { ...request, stream: false };
  }
  if (target.facts.onlyStreams) request = { ...request, stream: true };
  const system = refuses.includes("system") && systemPrompt(request);
  if (!system) return request;
  return { ...request, instructions: "", context: "", messages: [said("system", system), ...request.messages] };
}

/** A tool choice that the server refuses or ignores is made by what is offered, and by words. */
function withChoice(request: ModelRequest, { model, facts, warn }: Target): ModelRequest {
  const { toolChoice: choice, messages } = request;
  const name = typeof choice === "object" && choice.name;
  const isTaken = facts.toolChoices.includes(name ? "named" : (choice as "none"));
  if (isTaken && !facts.ignoresChoice) return request;
  if (!forcesCall(choice)) return { ...request, toolChoice: undefined, ...(choice === "none" && { tools: [] }) };

  const chosen = request.tools.filter((tool) => tool.name === name);
  const tools = chosen.length && !facts.bindsTools ? chosen : request.tools;
  const toolChoice = isTaken ? choice : facts.toolChoices.find((form) => form === "required");
  if (toolChoice && !facts.ignoresChoice) return { ...request, tools, toolChoice };
  if (!toolChoice) warn("setting", `A call cannot be forced on ${model}, so it is asked for in words.`);
  const demand = said("demand", name ? `Call the ${name} tool now.` : "Call a tool now.");
  return { ...request, tools, toolChoice, messages: [...messages, demand] };
}
