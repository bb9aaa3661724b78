import type { ChatCompletionCreateParams } from "openai/resources/chat/completions";
import type { ModelRequest } from "../../core/engine.js";
import type { Encoded, Target } from "../http/protocol.js";
import { adapt } from "./adapt.js";
import { writeMessages } from "./chat-history.js";
import { reasoningOf } from "./provider.js";

export async function encodeChat(asked: ModelRequest, target: Target): Promise<Encoded> {
  const { model, baseURL } = target;
  // OpenAI's reasoning models refuse `max_tokens`. Mistral refuses its successor, and older servers ignore it.
  const isOpenAI = /(openai|azure)\.com$/.test(baseURL.hostname) || /^(gpt-[5-9]|o\d)/.test(model);
  const { request, format } = await adapt(asked, target, isOpenAI || model.startsWith("gpt-4"));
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
