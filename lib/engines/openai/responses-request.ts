import type {
  ResponseCreateParams,
  ResponseInputImage,
  ResponseInputItem,
  ResponseInputText,
  ResponseReasoningItem,
} from "openai/resources/responses/responses";
import type { ModelRequest } from "../../core/engine.js";
import type { AssistantMessage, ContentPart, Message } from "../../core/message.js";
import { systemPrompt } from "../../core/prompt-text.js";
import { readable, replayable } from "../http/history.js";
import type { Target } from "../http/protocol.js";
import { functionOf, WireIds } from "../http/wire.js";
import { adapt } from "./adapt.js";
import { canReason, reasoningOf } from "./provider.js";

const IMAGE_FORMATS = /^image\/(png|jpeg|gif|webp)$/;
const MIN_OUTPUT_TOKENS = 16;

/** Returns `object` so that the declarations do not need the `openai` package, whose types check this file. */
export async function responsesBody(asked: ModelRequest, target: Target): Promise<object> {
  const { request, format } = await adapt(asked, target, true);
  const { tools, toolChoice, maxOutputTokens } = request;
  const { effort, temperature } = reasoningOf(request, target.model);
  const ids = new WireIds(target);
  const body: ResponseCreateParams = {
    model: target.model,
    stream: request.stream,
    store: false,
    include: canReason(target.model) ? ["reasoning.encrypted_content"] : undefined,
    reasoning: effort && { effort, summary: effort === "none" ? undefined : "auto" },
    temperature,
    max_output_tokens: maxOutputTokens && Math.max(maxOutputTokens, MIN_OUTPUT_TOKENS),
    text: format && { format: { type: "json_schema", ...format } },
    instructions: systemPrompt(request) || undefined,
    input: request.messages.flatMap((message) => encodeMessage(message, target, ids)),
  };
  if (tools.length) {
    // Left unsaid, `strict` is on here, and would make every optional argument a required one.
    body.tools = tools.map((spec) => ({ type: "function", ...spec, strict: false }));
    body.tool_choice = typeof toolChoice === "object" ? { type: "function", name: toolChoice.name } : toolChoice;
  }
  return body;
}

function encodeMessage(message: Message, target: Target, ids: WireIds): ResponseInputItem | ResponseInputItem[] {
  if (message.role === "assistant") return encodeReply(message, target, ids);
  const parts = readable(message.content, target, IMAGE_FORMATS);
  const isText = parts.every((part) => part.type === "text");
  const content = isText ? parts.map(({ text }) => text).join("\n\n") : parts.map(encodeContent);
  return message.role === "user"
    ? { role: "user", content }
    : { type: "function_call_output", call_id: ids.of(message.callId), output: content };
}

function encodeContent(part: ContentPart): ResponseInputText | ResponseInputImage {
  return part.type === "text"
    ? { type: "input_text", text: part.text }
    : { type: "input_image", image_url: part.source, detail: "auto" };
}

/** Messages and calls go without their item ids, which would refer to items that the server has not stored. */
function encodeReply(message: AssistantMessage, target: Target, ids: WireIds): ResponseInputItem[] {
  return replayable(message, target).map((part) => {
    if (part.type === "tool_call") {
      return { type: "function_call", call_id: ids.assign(part, message), ...functionOf(part) };
    }
    if (part.type === "thinking") return { type: "reasoning", ...part.meta } as ResponseReasoningItem;
    return { role: "assistant", content: part.text, phase: part.meta?.phase as "commentary" | undefined };
  });
}
