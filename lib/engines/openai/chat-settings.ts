import { forcesCall } from "../../core/calls/tool-choice.js";
import type { ModelRequest } from "../../core/engine.js";
import type { Target } from "../http/protocol.js";
import { outputLimitFor, temperatureFor, thinkingFor } from "../http/settings.js";

/** The fields of a chat completions request that hold the model's settings. */
export function settingsOf(request: ModelRequest, target: Target): object {
  const { thinkingOff, outputLimitField = "max_tokens" } = target.facts;
  const thinking = thinkingFor(request.thinking, target, obstacleIn(request, target));
  const { effort } = thinking;
  return {
    temperature: temperatureFor(request.temperature, thinking, target),
    // Some servers have a switch for thinking, and no effort `none`.
    thinking: effort && thinkingOff && { type: effort === "none" ? thinkingOff : "enabled" },
    reasoning_effort: effort === "none" && thinkingOff ? undefined : effort,
    [outputLimitField]: outputLimitFor(request.maxOutputTokens, target),
  };
}

function obstacleIn({ tools, toolChoice }: ModelRequest, { facts: { thinkingRulesOut } }: Target): string | false {
  if (!tools.length || !thinkingRulesOut) return false;
  if (thinkingRulesOut === "tools") return "beside tools in chat completions (openaiResponses allows both)";
  return forcesCall(toolChoice) && "while a call is forced";
}
