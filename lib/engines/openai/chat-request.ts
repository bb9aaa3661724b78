import type { ChatCompletionCreateParams } from "openai/resources/chat/completions";
import type { ModelRequest, ToolSpec } from "../../core/engine.js";
import { isObject, type JsonObject } from "../../core/json.js";
import { load } from "../http/engine.js";
import type { Encoded, Target } from "../http/protocol.js";
import { writeMessages } from "./chat-history.js";
import { reasoningOf } from "./provider.js";
import type { OutputFormat } from "./schemas.js";

export async function encodeChat(asked: ModelRequest, target: Target): Promise<Encoded> {
  const { model, baseURL } = target;
  // OpenAI's reasoning models refuse `max_tokens`. Mistral refuses its successor, and older servers ignore it.
  const isOpenAI = /(openai|azure)\.com$/.test(baseURL.hostname) || /^(gpt-[5-9]|o\d)/.test(model);
  const { request, format }: { request: ModelRequest; format?: OutputFormat } =
    asked.output || needAdapting(asked.tools)
      ? (await load(import("./schemas.js"))).adaptSchemas(asked, target, isOpenAI || model.startsWith("gpt-4"))
      : { request: asked };
  const { stream, tools, toolChoice } = request;
  const { effort, temperature } = reasoningOf(request, model);
  const body: Omit<ChatCompletionCreateParams, "messages"> = {
    model,
    stream,
    temperature,
    reasoning_effort: effort,
    response_format: format && { type: "json_schema", json_schema: format },
    [isOpenAI ? "max_completion_tokens" : "max_tokens"]: request.maxOutputTokens,
  };
  // Mistral refuses unknown fields, and sends usage unasked.
  if (stream && !baseURL.hostname.endsWith("mistral.ai")) body.stream_options = { include_usage: true };
  if (tools.length) {
    body.tools = tools.map((spec) => ({ type: "function", function: spec }));
    body.tool_choice = typeof toolChoice === "object" ? { type: "function", function: toolChoice } : toolChoice;
  }
  return { path: "/chat/completions", body, written: `"messages":${writeMessages(request, target)}` };
}

const verdicts = new WeakMap<readonly ToolSpec[], boolean>();

/** Most schemas are accepted as they are, and then the code that adapts them stays out of the page. */
function needAdapting(tools: readonly ToolSpec[]): boolean {
  const verdict = verdicts.get(tools) ?? tools.some(isUnusual);
  verdicts.set(tools, verdict);
  return verdict;
}

function isUnusual({ parameters }: ToolSpec): boolean {
  return Object.keys(parameters).some((key) => /Of$|^(not|enum|const|\$ref)$/.test(key)) || lacksItems(parameters);
}

function lacksItems(node: unknown): boolean {
  if (!node || typeof node !== "object") return false;
  const { type, items } = node as JsonObject;
  return ([type].flat().includes("array") && !isObject(items)) || Object.values(node).some(lacksItems);
}
