import type { ModelRequest } from "../../core/engine.js";
import { isObject } from "../../core/values/json.js";
import { type AssistantMessage, type ContentPart, textOf } from "../../core/values/message.js";
import { systemPrompt } from "../../core/values/text.js";
import type { Target } from "../../engines/http/protocol.js";
import { inlineImage, readable, replayable } from "../../engines/http/wire/history.js";
import { MADE_AN_IMAGE, WireIds, wireName } from "../../engines/http/wire/wire.js";
import type { LanguageModel, PromptMessage } from "./specification.js";

/** What all providers take. Each throws on, or is refused for, some of the others. */
const IMAGE_FORMATS = /^image\/(png|jpeg|gif|webp)$/;

export function toPrompt(request: ModelRequest, model: LanguageModel, target: Target): PromptMessage[] {
  const system = systemPrompt(request);
  const prompt: PromptMessage[] = system ? [{ role: "system", content: system }] : [];
  const ids = new WireIds(target);
  const add = (role: "user" | "assistant" | "tool", content: object[]): void => {
    const last = prompt.at(-1);
    if (last?.role === role) last.content.push(...content);
    else if (content.length) prompt.push({ role, content });
  };
  const encode = (part: ContentPart): object => encodeContent(part, model);

  const resultImages: ContentPart[] = [];
  for (const [index, message] of request.messages.entries()) {
    if (message.role === "assistant") add("assistant", encodeReply(message, model, target, ids));
    else if (message.role === "user") add("user", readable(message.content, target, IMAGE_FORMATS).map(encode));
    else {
      const content = readable(message.content, target, IMAGE_FORMATS);
      const { output, images } = encodeResult(content, !!message.error, model);
      add("tool", [
        { type: "tool-result", toolCallId: ids.of(message.callId), toolName: wireName(message.name), output },
      ]);
      if (images.length) resultImages.push({ type: "text", text: `Images from ${message.name}:` }, ...images);
      if (request.messages[index + 1]?.role !== "tool") add("user", resultImages.splice(0).map(encode));
    }
  }
  const last = request.messages.at(-1);
  const isPaused = last?.role === "assistant" && last.finishReason === "paused";
  if (prompt.at(-1)?.role === "assistant" && !isPaused) add("user", [{ type: "text", text: "Continue." }]);
  return prompt;
}

/**
 * Some providers would send a result's image as base64 text, so `images` are to follow the results as the user's.
 * Google's would make a second user turn of those, and takes them in the result.
 */
function encodeResult(
  content: readonly ContentPart[],
  isError: boolean,
  model: LanguageModel,
): { output: object; images: ContentPart[] } {
  const images = content.filter((part) => part.type === "image");
  if (images.length && model.provider.startsWith("google") && images.every(({ source }) => inlineImage(source))) {
    const value = content.map((part) => ({
      ...encodeContent(part, model),
      ...(part.type === "image" && model.specificationVersion === "v3" && { type: "image-data" }),
    }));
    return { output: { type: "content", value }, images: [] };
  }
  return {
    output: { type: isError ? "error-text" : "text", value: textOf({ content }) || "The images follow." },
    images,
  };
}

function encodeContent(part: ContentPart, { specificationVersion }: LanguageModel): object {
  if (part.type === "text") return { type: "text", text: part.text };
  const inline = inlineImage(part.source);
  const bare = inline ? inline.data : new URL(part.source);
  const tagged = inline ? { type: "data", data: bare } : { type: "url", url: bare };
  return {
    type: "file",
    mediaType: inline?.mediaType ?? "image/*",
    data: specificationVersion === "v3" ? bare : tagged,
  };
}

function encodeReply(message: AssistantMessage, model: LanguageModel, target: Target, ids: WireIds): object[] {
  return replayable(message, target).flatMap((part): object | [] => {
    const { providerOptions, verbatim } = part.meta ?? {};
    if (isObject(verbatim)) return { ...verbatim, providerOptions };
    switch (part.type) {
      case "tool_call": {
        const toolCallId = ids.assign(part, message);
        return { type: "tool-call", toolCallId, toolName: wireName(part.name), input: part.input, providerOptions };
      }
      case "thinking":
        return { type: "reasoning", text: part.text, providerOptions };
      case "image":
        if (!inlineImage(part.source)) return { type: "text", text: MADE_AN_IMAGE };
        return { ...encodeContent(part, model), providerOptions };
      case "text":
        return part.text ? { type: "text", text: part.text, providerOptions } : [];
      default:
        return { type: "text", text: `[I made a file here: ${part.text}]` };
    }
  });
}
