import type { Content, Part } from "@google/genai";
import type { AssistantMessage, ContentPart, Message, ToolMessage } from "../../core/values/message.js";
import { NO_SIGNATURE } from "../facts/facts.js";
import type { Target } from "../http/protocol.js";
import { inlineImage, readable, replayable, toTurns } from "../http/wire/history.js";
import { isFrom, WireIds, wireName } from "../http/wire/wire.js";

const IMAGE_FORMATS = /^image\/(png|jpeg|webp|hei[cf]|gif|bmp|tiff)$/;
/** The only formats that may go inside a function response. */
const RESPONSE_IMAGE_FORMATS = /^image\/(png|jpeg|webp)$/;

/** Returns `object`s so that the declarations do not need the SDK, whose types check this file. */
export function encodeContents(messages: readonly Message[], target: Target): object[] {
  const encoder = new PartEncoder(target);
  const contents: Content[] = [];
  for (const { role, parts } of toTurns(messages, target, (message) => encoder.encode(message))) {
    if (role === "assistant") {
      contents.push({ role: "model", parts });
      continue;
    }
    // Results need a turn to themselves, with all of them before any image, and turns must alternate.
    const results = parts.filter((part) => part.functionResponse);
    const images = parts.filter((part) => encoder.resultImages.has(part));
    const said = parts.filter((part) => !part.functionResponse && !encoder.resultImages.has(part));
    if (results.length) contents.push({ role, parts: [...results, ...images] });
    if (results.length && said.length) contents.push({ role: "model", parts: [{ text: "Noted." }] });
    if (said.length) contents.push({ role, parts: said });
  }
  return contents;
}

class PartEncoder {
  /** Images of tool results that go beside their function response. */
  readonly resultImages = new Set<Part>();
  readonly #callIds = new Map<string, string>();
  readonly #ids: WireIds;
  readonly #target: Target;
  readonly #signsCalls: boolean;

  constructor(target: Target) {
    this.#ids = new WireIds(target);
    this.#target = target;
    this.#signsCalls = !!target.facts.signsCalls;
  }

  encode(message: Message): Part[] {
    if (message.role === "assistant") return this.#reply(message);
    const parts = readable(message.content, this.#target, IMAGE_FORMATS).map(encodeContent);
    return message.role === "user" ? parts : this.#result(message, parts);
  }

  #reply(message: AssistantMessage): Part[] {
    let needsSignature = this.#signsCalls;
    return replayable(message, this.#target).map((part) => {
      let thoughtSignature = part.meta?.signature as string | undefined;
      if (part.type === "provider_tool") return part.meta as Part;
      if (part.type === "image") return { ...encodeContent(part), thoughtSignature };
      if (part.type !== "tool_call") {
        return { text: part.text, thought: part.type === "thinking" || undefined, thoughtSignature };
      }
      // Only a reply's first call is signed.
      if (needsSignature) thoughtSignature ??= NO_SIGNATURE;
      needsSignature = false;
      const hasId = isFrom(message, this.#target) ? part.providerId : this.#signsCalls;
      const id = hasId ? this.#ids.assign(part, message) : undefined;
      if (id) this.#callIds.set(part.id, id);
      return { functionCall: { id, name: wireName(part.name), args: part.input }, thoughtSignature };
    });
  }

  #result({ callId, name, error }: ToolMessage, parts: readonly Part[]): Part[] {
    const fitsInside = ({ inlineData }: Part): boolean =>
      this.#signsCalls && RESPONSE_IMAGE_FORMATS.test(inlineData?.mimeType ?? "");
    const inside = parts.filter(fitsInside);
    const beside = parts.filter((part) => !part.text && !fitsInside(part));
    for (const part of beside) this.resultImages.add(part);
    const text = parts.flatMap((part) => part.text ?? []).join("\n\n") || "(no text)";
    const functionResponse = {
      id: this.#callIds.get(callId),
      name: wireName(name),
      response: { [error ? "error" : "output"]: text },
      parts: inside.length ? inside.map(({ inlineData }) => ({ inlineData })) : undefined,
    };
    return [{ functionResponse }, ...beside];
  }
}

function encodeContent(part: ContentPart): Part {
  if (part.type === "text") return part.wire ?? { text: part.text };
  const image = inlineImage(part.source);
  if (image) return { inlineData: { mimeType: image.mediaType, data: image.data } };
  // A type is required, and a URL's ending is the only hint.
  const format = /^[^?#]*\.(png|webp|hei[cf]|gif|bmp)(?:[?#]|$)/i.exec(part.source)?.[1] ?? "jpeg";
  return { fileData: { mimeType: `image/${format.toLowerCase()}`, fileUri: part.source } };
}
