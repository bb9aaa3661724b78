import type {
  ChatCompletionContentPart,
  ChatCompletionCreateParams,
  ChatCompletionMessageParam,
} from "openai/resources/chat/completions";
import type { ModelRequest, ToolSpec } from "../../core/engine.js";
import { isObject, type JsonObject } from "../../core/json.js";
import { type AssistantMessage, type ContentPart, callsOf, textOf } from "../../core/message.js";
import { load } from "../http/engine.js";
import type { Target } from "../http/protocol.js";
import { functionOf, IMAGE_OMITTED, NO_SIGNATURE, systemPrompt, WireIds } from "../http/wire.js";
import { reasoningOf } from "./provider.js";
import type { OutputFormat } from "./schemas.js";

/** What Gemini's compatible endpoint needs on another model's call. */
const UNSIGNED = { extra_content: { google: { thought_signature: NO_SIGNATURE } } };

/** Returns `object` so that the declarations do not need the `openai` package, whose types check this file. */
export async function chatBody(asked: ModelRequest, target: Target): Promise<object> {
  const { model, baseURL } = target;
  // OpenAI's reasoning models refuse `max_tokens`. Mistral refuses its successor, and older servers ignore it.
  const isOpenAI = /(openai|azure)\.com$/.test(baseURL.hostname) || /^(gpt-[5-9]|o\d)/.test(model);
  const { request, format }: { request: ModelRequest; format?: OutputFormat } =
    asked.output || asked.tools.some(needsAdapting)
      ? (await load(import("./schemas.js"))).adaptSchemas(asked, target, isOpenAI || model.startsWith("gpt-4"))
      : { request: asked };
  const { stream, tools, toolChoice } = request;
  const { effort, temperature } = reasoningOf(request, model);
  const body: ChatCompletionCreateParams = {
    model,
    messages: encodeMessages(request, target),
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
  return body;
}

/** Most schemas are accepted as they are, and then the code that adapts them stays out of the page. */
function needsAdapting({ parameters }: ToolSpec): boolean {
  return Object.keys(parameters).some((key) => /Of$|^(not|enum|const|\$ref)$/.test(key)) || lacksItems(parameters);
}

function lacksItems(node: unknown): boolean {
  if (!node || typeof node !== "object") return false;
  const { type, items } = node as JsonObject;
  return ([type].flat().includes("array") && !isObject(items)) || Object.values(node).some(lacksItems);
}

function encodeMessages(request: ModelRequest, target: Target): ChatCompletionMessageParam[] {
  const system = systemPrompt(request);
  const wire: ChatCompletionMessageParam[] = system ? [{ role: "system", content: system }] : [];
  const ids = new WireIds(target);
  // What the next user turn holds. Many chat templates refuse two user messages in a row, so they merge.
  let said: ContentPart[] = [];
  const endUserTurn = (): void => {
    if (!said.length) return;
    // Mistral's models refuse a user message straight after a tool result.
    if (wire.at(-1)?.role === "tool" && /[a-z]stral|[ip]xtral/i.test(target.model)) {
      wire.push({ role: "assistant", content: "Noted." });
    }
    wire.push({ role: "user", content: encodeContent(said, target) });
    said = [];
  };

  for (const message of request.messages) {
    if (message.role === "user") {
      said.push(...message.content);
    } else if (message.role === "tool") {
      // A tool message holds only text, so its images follow in a user turn.
      for (const part of message.content) if (part.type === "image") said.push(part);
      wire.push({ role: "tool", tool_call_id: ids.of(message.callId), content: textOf(message) || "(no text)" });
    } else if (message.content.some((part) => part.type === "tool_call" || (part.type === "text" && part.text))) {
      endUserTurn();
      wire.push(encodeReply(message, target, ids));
    }
  }
  endUserTurn();
  return wire;
}

function encodeContent(parts: readonly ContentPart[], { vision }: Target): string | ChatCompletionContentPart[] {
  if (!vision || parts.every(({ type }) => type === "text")) {
    return parts.map((part) => (part.type === "text" ? part.text : IMAGE_OMITTED)).join("\n\n");
  }
  return parts.map((part) =>
    part.type === "text" ? { type: "text", text: part.text } : { type: "image_url", image_url: { url: part.source } },
  );
}

function encodeReply(message: AssistantMessage, target: Target, ids: WireIds): ChatCompletionMessageParam {
  const content = textOf(message);
  const calls = callsOf(message);
  if (!calls.length) return { role: "assistant", content };

  const isOwn = message.model === target.id;
  const thought = message.content.find((part) => part.type === "thinking");
  const { field, details } = (isOwn && thought?.meta) || {};
  // On tool turns DeepSeek demands `reasoning_content`, even an empty one, and OpenRouter its signed details.
  const reasoning = details
    ? { reasoning_details: details }
    : typeof field === "string"
      ? { [field]: thought?.text }
      : /^deepseek-(?!r1-distill)/.test(target.model) && { reasoning_content: "" };
  return {
    role: "assistant",
    content,
    ...reasoning,
    tool_calls: calls.map((call) => ({
      ...(isOwn ? call.meta : target.model.startsWith("gemini-") && UNSIGNED),
      id: ids.assign(call, message),
      type: "function",
      function: functionOf(call),
    })),
  };
}
