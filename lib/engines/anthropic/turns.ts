import type { ContentBlockParam, ImageBlockParam, TextBlockParam } from "@anthropic-ai/sdk/resources/messages";
import type { JsonObject } from "../../core/values/json.js";
import type { AssistantMessage, AssistantPart, ContentPart, Message } from "../../core/values/message.js";
import type { Target } from "../http/protocol.js";
import { inlineImage, isOwn, readable, replayable, type Turn, toTurns } from "../http/wire/history.js";
import { WireIds, wireName } from "../http/wire/wire.js";

/** @internal */
export type Turns = Turn<ContentBlockParam>[];

const IMAGE_FORMATS = /^image\/(png|jpeg|gif|webp)$/;

/** @internal It names the SDK, which the declarations must not need. */
export function encodeMessages(messages: readonly Message[], target: Target, withThinking: boolean): Turns {
  const ids = new WireIds(target);
  const abandoned = abandonedUses(messages);
  const asSent = messages.flatMap((message) => [...demandBefore(message, target), message]);
  return toTurns(asSent, target, (message): ContentBlockParam[] => {
    if (message.role === "assistant") {
      const content = message.content.filter(
        (part) => (withThinking || part.type !== "thinking") && !abandoned.has(part),
      );
      return encodeReply(message, content, target, ids);
    }
    const content = readable(message.content, target, IMAGE_FORMATS).map(encodeContent);
    if (message.role === "user") return content;
    // A result that is marked as an error may hold only text.
    const isError = message.error && content.every(({ type }) => type === "text");
    return [{ type: "tool_result", tool_use_id: ids.of(message.callId), content, is_error: isError || undefined }];
  });
}

function demandBefore(message: Message, target: Target): Message[] {
  const thought =
    message.role === "assistant" && isOwn(message, target) && message.content.find(({ meta }) => meta?.demand);
  return thought ? [{ role: "user", id: "", content: [{ type: "text", text: String(thought.meta?.demand) }] }] : [];
}

/** Uses of the provider's tools that were still to run when the user spoke. The API refuses them without a result. */
function abandonedUses(messages: readonly Message[]): Set<AssistantPart> {
  const open = new Map<unknown, AssistantPart>();
  const abandoned = new Set<AssistantPart>();
  for (const message of messages) {
    if (message.role === "user") {
      for (const part of open.values()) abandoned.add(part);
      open.clear();
    }
    for (const part of message.content) {
      if (part.type !== "provider_tool") continue;
      const { id, tool_use_id } = (part.meta?.block ?? {}) as JsonObject;
      if (id) open.set(id, part);
      else open.delete(tool_use_id);
    }
  }
  return abandoned;
}

function encodeContent(part: ContentPart): TextBlockParam | ImageBlockParam {
  if (part.type === "text") return (part.wire as TextBlockParam) ?? { type: "text", text: part.text };
  const image = inlineImage(part.source);
  return {
    type: "image",
    source: image
      ? { type: "base64", media_type: image.mediaType as "image/png", data: image.data }
      : { type: "url", url: part.source },
  };
}

function encodeReply(
  message: AssistantMessage,
  content: readonly AssistantPart[],
  target: Target,
  ids: WireIds,
): ContentBlockParam[] {
  return replayable(message, target, content).map((part) => {
    if (part.type === "provider_tool") return part.meta?.block as unknown as ContentBlockParam;
    if (part.type === "text" || part.type === "image") {
      return { type: "text", text: part.text, citations: part.meta?.citations as TextBlockParam["citations"] };
    }
    if (part.type === "tool_call") {
      return { type: "tool_use", id: ids.assign(part, message), name: wireName(part.name), input: part.input };
    }
    const { signature, redacted } = part.meta as { signature: string; redacted?: string };
    return redacted
      ? { type: "redacted_thinking", data: redacted }
      : { type: "thinking", thinking: part.text, signature };
  });
}
