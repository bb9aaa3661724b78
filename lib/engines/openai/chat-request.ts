import type {
  ChatCompletionContentPart,
  ChatCompletionCreateParams,
  ChatCompletionMessageParam,
} from "openai/resources/chat/completions";
import type { ModelRequest } from "../../core/engine.js";
import { type AssistantMessage, type ContentPart, callsOf, type ToolCall, textOf } from "../../core/message.js";
import type { Target } from "../http/protocol.js";
import { effortOf, IMAGE_OMITTED, stringify, systemPrompt, WireIds, wireName } from "../http/wire.js";

/** Returns `object` so that the declarations do not need the `openai` package, whose types check this file. */
export function chatBody(request: ModelRequest, target: Target): object {
  const { stream, tools, toolChoice, thinking, output } = request;
  const { model, baseURL } = target;
  // OpenAI's reasoning models refuse `max_tokens`. Mistral refuses its successor, and older servers ignore it.
  const isOpenAI = /(openai|azure)\.com$/.test(baseURL.hostname) || /^(gpt-5|o\d)/.test(model);
  const body: ChatCompletionCreateParams = {
    model,
    messages: encodeMessages(request, target),
    stream,
    temperature: request.temperature,
    [isOpenAI ? "max_completion_tokens" : "max_tokens"]: request.maxOutputTokens,
  };
  // Mistral refuses unknown fields, and sends usage unasked.
  if (stream && !baseURL.hostname.endsWith("mistral.ai")) body.stream_options = { include_usage: true };
  if (tools.length) {
    body.tools = tools.map((spec) => ({ type: "function", function: spec }));
    body.tool_choice = typeof toolChoice === "object" ? { type: "function", function: toolChoice } : toolChoice;
  }
  if (thinking !== undefined) body.reasoning_effort = effortOf(thinking);
  if (output) body.response_format = { type: "json_schema", json_schema: { name: "answer", schema: output } };
  return body;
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
      ...(isOwn && call.meta),
      id: ids.assign(call, message),
      type: "function",
      function: functionOf(call),
    })),
  };
}

/** Every call is sent again at every step, so it is written out only once. */
const functions = new WeakMap<ToolCall, { name: string; arguments: string }>();

function functionOf(call: ToolCall): { name: string; arguments: string } {
  let known = functions.get(call);
  if (!known) {
    known = { name: wireName(call.name), arguments: stringify(call.input) };
    functions.set(call, known);
  }
  return known;
}
