// Sends a PDF as it is to the providers that read one, with its layout and its pictures. All others get its text.
import type { ModelRequest } from "../../core/engine.js";
import { AgentError } from "../../core/values/errors.js";
import type { ContentPart, Message } from "../../core/values/message.js";
import type { Pdf, Protocol, Target } from "./protocol.js";

/** Sources: ChatCompletionContentPart.File in the openai package, and convertToOpenRouterChatMessages in OpenRouter's. */
const CHAT_SERVERS = /^(api\.openai\.com|openrouter\.ai)$/;
const MODELS = /claude|gemini|gpt-(4o|4\.[1-9]|[5-9])|(^|\/)o(1|3|4-mini)(?!-mini)/;

const PREFIX = "data:application/pdf;base64,";

const forChat = ({ name, data }: Pdf): object => ({ type: "file", file: { filename: name, file_data: PREFIX + data } });

/** Protocols cache by a message's identity. */
const copies = new WeakMap<Message, { readonly encode: unknown; readonly message: Message }>();

/** A gateway may pass over a part that it does not know, so chat completions get a PDF only at known hosts. */
function encoderFor({ encodePdf }: Protocol, { model, baseURL, vision, facts }: Target): Protocol["encodePdf"] {
  if (!vision || facts.refuses.includes("files") || !MODELS.test(model.toLowerCase())) return undefined;
  return encodePdf ?? (CHAT_SERVERS.test(baseURL.hostname) ? forChat : undefined);
}

const hasPdf = (part: Message["content"][number]): boolean => "file" in part && !!part.file?.source;

export const holdsPdf = ({ messages }: ModelRequest): boolean => messages.some(({ content }) => content.some(hasPdf));

/** The request, with `wire` set on each part whose PDF goes as it is. */
export function withFiles(request: ModelRequest, protocol: Protocol, target: Target): ModelRequest {
  const encode = encoderFor(protocol, target);
  const messages = request.messages.map((message) => {
    if (message.role !== "user" || !message.content.some(hasPdf)) return message;
    if (!encode) return asText(message, message === request.messages.at(-1), target);
    const known = copies.get(message);
    if (known?.encode === encode) return known.message;
    const content = message.content.map(
      (part): ContentPart =>
        part.type === "text" && part.file?.source
          ? { ...part, wire: encode({ name: part.file.name, data: part.file.source.slice(PREFIX.length) }) }
          : part,
    );
    const copy = { ...message, content };
    copies.set(message, { encode, message: copy });
    return copy;
  });
  return { ...request, messages };
}

/** One that has no text fails the request that brought it, and later ones go on without it. */
function asText(message: Message, isNew: boolean, { warn }: Target): Message {
  for (const part of message.content) {
    const { name, unread } = ("file" in part && part.file) || {};
    const said = `This model takes no PDF, and the text of "${name}" could not be read. ${unread}`;
    if (unread && isNew) throw new AgentError("unsupported", said);
    if (unread) warn("prompt", said);
  }
  return message;
}
