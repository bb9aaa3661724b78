import type { ChatCompletionCreateParams, ChatCompletionTool } from "openai/resources/chat/completions";
import type { ModelRequest } from "../../core/engine.js";
import { lazy } from "../../core/values/lazy.js";
import { ifTaken } from "../facts/facts.js";
import type { Encoded, Target } from "../http/protocol.js";
import { adapt } from "./adapt.js";
import { CACHE_MARKER, writeMessages } from "./chat-history.js";

const loadSettings = lazy(() => import("./chat-settings.js"));

export async function encodeChat(asked: ModelRequest, target: Target): Promise<Encoded> {
  const { model, facts, providerTools } = target;
  const { request, format } = await adapt(asked, facts);
  const { stream, tools, toolChoice } = request;
  const given = request.thinking ?? request.temperature ?? request.maxOutputTokens;
  const hasSettings = given !== undefined || toolChoice || facts.maxOutputTokens;
  // The one setting that default options can need, so that the code for all the others stays out of the page.
  const mustNotThink = tools.length && facts.thinkingRulesOut === "tools" && facts.efforts.includes("none");
  const body: Omit<ChatCompletionCreateParams, "messages"> = {
    model,
    stream,
    reasoning_effort: mustNotThink ? "none" : undefined,
    ...(hasSettings && (await loadSettings()).settingsOf(request, target)),
    response_format: format && { type: "json_schema", json_schema: format },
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
