import type {
  ContentBlockParam,
  ImageBlockParam,
  MessageCreateParams,
  TextBlockParam,
  Tool,
  ToolChoice,
} from "@anthropic-ai/sdk/resources/messages";
import type { ModelRequest } from "../../core/engine.js";
import type { AssistantMessage, ContentPart, Message } from "../../core/message.js";
import { systemPrompt } from "../../core/prompt-text.js";
import { inlineImage, isOwn, readable, replayable, type Turn, toTurns } from "../http/history.js";
import { askInWords } from "../http/output.js";
import type { Target } from "../http/protocol.js";
import { closedSchema, remembered, toolSchema } from "../http/schema.js";
import { WireIds, wireName } from "../http/wire.js";
import { generationOf, thinkingOf } from "./generation.js";

type Turns = Turn<ContentBlockParam>[];

const DEFAULT_MAX_TOKENS = 4096;
const IMAGE_FORMATS = /^image\/(png|jpeg|gif|webp)$/;
const CACHE_MARKER = { cache_control: { type: "ephemeral" } } as const;

const inputSchemaOf = remembered(toolSchema);
const outputSchemaOf = remembered((output) => {
  const closed = closedSchema(output);
  return closed?.isRecursive ? undefined : closed?.schema;
});

/** Returns `object` so that the declarations do not need the SDK, whose types check this file. */
export function messagesBody(request: ModelRequest, target: Target): object {
  const { toolChoice, temperature, maxOutputTokens, output } = request;
  const generation = generationOf(target.model);
  const { version } = generation;
  const isForced = request.tools.length > 0 && (toolChoice === "required" || typeof toolChoice === "object");

  let turns = encodeMessages(request.messages, target, true);
  let thinking = thinkingOf(request.thinking, generation);
  // Before 5, a forced call rules thinking out. So, with a budget, does a tool turn that began without it.
  const clashes = isForced
    ? version < 5
    : thinking.config?.type === "enabled" && !mayThink(request.messages, turns, target);
  if (clashes && thinking.config) thinking = thinkingOf("off", generation);
  if (thinking.config?.type === "disabled") turns = encodeMessages(request.messages, target, false);

  const schema = output && version >= 4.5 ? outputSchemaOf(output) : undefined;
  const system = systemPrompt(schema ? request : askInWords(request));
  const { room, effort } = thinking;
  // The SDK has dropped `temperature`, which the API still takes before 4.7.
  const body: MessageCreateParams & { temperature?: number } = {
    model: target.model,
    // It counts thinking too, and must be above a budget.
    max_tokens:
      maxOutputTokens && (thinking.config?.type !== "enabled" || maxOutputTokens > room)
        ? maxOutputTokens
        : room + (maxOutputTokens ?? DEFAULT_MAX_TOKENS),
    stream: request.stream,
    thinking: thinking.config,
    temperature: temperature === undefined || room || version >= 4.7 ? undefined : Math.min(temperature, 1),
    output_config: schema || effort ? { effort, format: schema && { type: "json_schema", schema } } : undefined,
    ...encodeTools(request, turns),
    system: system.trim() ? [{ type: "text", text: system }] : undefined,
    messages: turns.map(({ role, parts }) => ({ role, content: parts })),
  };
  // After 5 a forced call is refused, and can only be asked for.
  if (isForced && version > 5) {
    body.tool_choice = undefined;
    const text = typeof toolChoice === "object" ? `Call the ${toolChoice.name} tool now.` : "Call a tool now.";
    turns.at(-1)?.parts.push({ type: "text", text });
  }
  // The preamble is shared between sessions. The last turn writes the cache, and the one before finds what it wrote.
  for (const blocks of [body.system ?? body.tools, turns.at(-3)?.parts, turns.at(-1)?.parts]) {
    if (blocks) Object.assign(blocks.at(-1) as object, CACHE_MARKER);
  }
  return body;
}

/** Whether no tool turn is in progress, or the one that is began with thinking and is all this model's. */
function mayThink(messages: readonly Message[], turns: Turns, target: Target): boolean {
  const asked = messages.findLastIndex(({ role }, at) => role === "user" && messages[at - 1]?.role === "assistant");
  if (messages.slice(asked + 1).some((message) => message.role === "assistant" && !isOwn(message, target)))
    return false;
  const start = turns.findLastIndex(({ role, parts }) => role === "user" && parts[0]?.type !== "tool_result");
  return turns[start + 1]?.parts[0]?.type.endsWith("thinking") ?? true;
}

function encodeTools({ tools, toolChoice }: ModelRequest, turns: Turns): { tools?: Tool[]; tool_choice?: ToolChoice } {
  if (tools.length) {
    return {
      tools: tools.map(({ name, description, parameters }) => ({
        name,
        description,
        input_schema: inputSchemaOf(parameters) as Tool.InputSchema,
      })),
      tool_choice:
        typeof toolChoice === "object"
          ? { type: "tool", name: toolChoice.name }
          : toolChoice && { type: toolChoice === "required" ? "any" : toolChoice },
    };
  }
  // A history with calls in it needs tools, so those that it names are declared, and forbidden.
  const used = new Set(
    turns.flatMap(({ parts }) => parts.flatMap((part) => (part.type === "tool_use" ? part.name : []))),
  );
  if (!used.size) return {};
  return {
    tools: Array.from(used, (name) => ({
      name,
      description: "No longer available.",
      input_schema: { type: "object" },
    })),
    tool_choice: { type: "none" },
  };
}

function encodeMessages(messages: readonly Message[], target: Target, withThinking: boolean): Turns {
  const ids = new WireIds(target);
  return toTurns(messages, (message): ContentBlockParam[] => {
    if (message.role === "assistant") {
      return encodeReply(message, target, ids).filter(({ type }) => withThinking || !type.endsWith("thinking"));
    }
    const content = readable(message.content, target, IMAGE_FORMATS).map(encodeContent);
    if (message.role === "user") return content;
    // A result that is marked as an error may hold only text.
    const isError = message.error && content.every(({ type }) => type === "text");
    return [{ type: "tool_result", tool_use_id: ids.of(message.callId), content, is_error: isError || undefined }];
  });
}

function encodeContent(part: ContentPart): TextBlockParam | ImageBlockParam {
  if (part.type === "text") return { type: "text", text: part.text };
  const image = inlineImage(part.source);
  return {
    type: "image",
    source: image
      ? { type: "base64", media_type: image.mediaType as "image/png", data: image.data }
      : { type: "url", url: part.source },
  };
}

function encodeReply(message: AssistantMessage, target: Target, ids: WireIds): ContentBlockParam[] {
  return replayable(message, target).map((part) => {
    if (part.type === "text") return { type: "text", text: part.text };
    if (part.type === "tool_call") {
      return { type: "tool_use", id: ids.assign(part, message), name: wireName(part.name), input: part.input };
    }
    const { signature, redacted } = part.meta as { signature: string; redacted?: string };
    return redacted
      ? { type: "redacted_thinking", data: redacted }
      : { type: "thinking", thinking: part.text, signature };
  });
}
