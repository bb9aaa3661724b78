import type { ChatCompletionCreateParams, ChatCompletionTool } from "openai/resources/chat/completions";
import type { ModelRequest } from "../../core/engine.js";
import { forcesCall } from "../../core/tool-choice.js";
import { ifTaken } from "../facts/facts.js";
import type { Encoded, Target } from "../http/protocol.js";
import { outputLimitFor, temperatureFor, thinkingFor } from "../http/settings.js";
import { adapt } from "./adapt.js";
import { CACHE_MARKER, writeMessages } from "./chat-history.js";

export async function encodeChat(asked: ModelRequest, target: Target): Promise<Encoded> {
  const { model, facts, providerTools } = target;
  const { request, format } = await adapt(asked, facts);
  const { stream, tools, toolChoice } = request;
  const thinking = thinkingFor(request.thinking, target, obstacleIn(request, target));
  const isSwitchedOff = thinking.effort === "none" && facts.thinkingOff;
  const body: Omit<ChatCompletionCreateParams, "messages"> = {
    model,
    stream,
    temperature: temperatureFor(request.temperature, thinking, target),
    ...(isSwitchedOff ? { thinking: { type: facts.thinkingOff } } : { reasoning_effort: thinking.effort }),
    ...(facts.thinkingOff && thinking.effort && !isSwitchedOff && { thinking: { type: "enabled" } }),
    response_format: format && { type: "json_schema", json_schema: format },
    [facts.outputLimitField ?? "max_tokens"]: outputLimitFor(request.maxOutputTokens, target),
    stream_options: stream ? ifTaken(facts, "stream_options", { include_usage: true }) : undefined,
    ...(facts.cacheMarker === "request" && ifTaken(facts, "cache_control", CACHE_MARKER)),
  };
  if (tools.length || providerTools.length) {
    const ours = tools.map((spec): ChatCompletionTool => ({ type: "function", function: spec }));
    body.tools = [...ours, ...(providerTools as unknown as ChatCompletionTool[])];
    body.tool_choice = typeof toolChoice === "object" ? { type: "function", function: toolChoice } : toolChoice;
  }
  return { path: "/chat/completions", body, written: `"messages":${writeMessages(request, target)}` };
}

function obstacleIn({ tools, toolChoice }: ModelRequest, { facts: { thinkingRulesOut } }: Target): string | false {
  if (!tools.length || !thinkingRulesOut) return false;
  if (thinkingRulesOut === "tools") return "beside tools in chat completions (openaiResponses allows both)";
  return forcesCall(toolChoice) && "while a call is forced";
}
