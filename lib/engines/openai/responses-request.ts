import type {
  ResponseCreateParams,
  ResponseInputImage,
  ResponseInputItem,
  ResponseInputText,
  ResponseReasoningItem,
  Tool,
} from "openai/resources/responses/responses";
import type { ModelRequest } from "../../core/engine.js";
import type { AssistantMessage, ContentPart, Message, TextPart } from "../../core/values/message.js";
import { systemPrompt } from "../../core/values/text.js";
import { ifTaken } from "../facts/facts.js";
import type { Target } from "../http/protocol.js";
import { outputLimitFor, temperatureFor, thinkingFor } from "../http/settings.js";
import { readable, replayable } from "../http/wire/history.js";
import { functionOf, WireIds } from "../http/wire/wire.js";
import { adapt } from "./adapt.js";

const IMAGE_FORMATS = /^image\/(png|jpeg|gif|webp)$/;
const MIN_OUTPUT_TOKENS = 16;

/** Returns `object` so that the declarations do not need the `openai` package, whose types check this file. */
export async function responsesBody(asked: ModelRequest, target: Target): Promise<object> {
  const { facts, providerTools } = target;
  const { request, format } = await adapt(asked, { ...facts, strictSchemas: true });
  const { tools, toolChoice } = request;
  const thinking = thinkingFor(request.thinking, target);
  const { effort } = thinking;
  const limit = outputLimitFor(request.maxOutputTokens, target);
  const maxOutputTokens = ifTaken(facts, "max_output_tokens", limit);
  if (maxOutputTokens !== limit) target.warn("setting", "The server takes no output limit, so it is left out.");
  // Unless it is asked for, code's output is left out of the reply.
  const runsCode = providerTools.some(({ type }) => type === "code_interpreter");
  const include = [
    ifTaken(facts, "include", "reasoning.encrypted_content" as const) ?? [],
    runsCode ? ("code_interpreter_call.outputs" as const) : [],
  ].flat();
  const ids = new WireIds(target);
  const body: ResponseCreateParams = {
    model: target.model,
    stream: request.stream,
    store: ifTaken(facts, "store", false),
    include: include.length ? include : undefined,
    reasoning: effort && { effort, summary: effort === "none" ? undefined : ifTaken(facts, "summary", "auto") },
    temperature: temperatureFor(request.temperature, thinking, target),
    max_output_tokens: maxOutputTokens && Math.max(maxOutputTokens, MIN_OUTPUT_TOKENS),
    text: format && { format: { type: "json_schema", ...format } },
    instructions: systemPrompt(request) || undefined,
    input: request.messages.flatMap((message) => encodeMessage(message, target, ids)),
  };
  if (tools.length || providerTools.length) {
    // Left unsaid, `strict` is on here, and would make every optional argument a required one.
    const ours = tools.map((spec): Tool => ({ type: "function", ...spec, strict: false }));
    body.tools = [...ours, ...(providerTools as unknown as Tool[])];
    body.tool_choice = typeof toolChoice === "object" ? { type: "function", name: toolChoice.name } : toolChoice;
  }
  return body;
}

function encodeMessage(message: Message, target: Target, ids: WireIds): ResponseInputItem | ResponseInputItem[] {
  if (message.role === "assistant") return encodeReply(message, target, ids);
  const parts = readable(message.content, target, IMAGE_FORMATS);
  const isText = parts.every((part): part is TextPart => part.type === "text" && !part.wire);
  const content = isText ? parts.map(({ text }) => text).join("\n\n") : parts.map(encodeContent);
  return message.role === "user"
    ? { role: "user", content }
    : { type: "function_call_output", call_id: ids.of(message.callId), output: content };
}

function encodeContent(part: ContentPart): ResponseInputText | ResponseInputImage {
  return part.type === "text"
    ? ((part.wire as ResponseInputText) ?? { type: "input_text", text: part.text })
    : { type: "input_image", image_url: part.source, detail: "auto" };
}

/** Messages and calls go without their item ids, which would refer to items that the server has not stored. */
function encodeReply(message: AssistantMessage, target: Target, ids: WireIds): ResponseInputItem[] {
  return replayable(message, target).flatMap((part): ResponseInputItem | [] => {
    if (part.type === "tool_call") {
      return { type: "function_call", call_id: ids.assign(part, message), ...functionOf(part) };
    }
    if (part.type === "provider_tool") return part.meta as unknown as ResponseInputItem;
    // The item for an image only refers to one that the server has stored, so the image itself goes back.
    if (part.type === "image")
      return { role: "user", content: [{ type: "input_text", text: "You made this image:" }, encodeContent(part)] };
    // Thinking that came through chat completions has no summary, and no place here.
    if (part.type === "thinking")
      return part.meta?.summary ? ({ type: "reasoning", ...part.meta } as ResponseReasoningItem) : [];
    const phase = ifTaken(target.facts, "phase", part.meta?.phase as "commentary" | undefined);
    return { role: "assistant", content: part.text, phase };
  });
}
