// Images at URLs that a provider does not fetch itself.
import type { ModelRequest } from "../../core/engine.js";
import { messageOf } from "../../core/values/errors.js";
import { readImage } from "../../core/values/image.js";
import type { ContentPart, ImagePart, Message } from "../../core/values/message.js";
import { IMAGE_OMITTED } from "../../core/values/text.js";
import type { Target } from "../../engines/http/protocol.js";
import { readBody } from "../../runtime/body.js";
import { Halt } from "../../runtime/halt.js";
import { timeout } from "../../runtime/time.js";
import type { AiSdkOptions } from "./options.js";
import type { LanguageModel } from "./specification.js";

const MAX_BYTES = 20_000_000;
const TIMEOUT_MS = 30_000;

/** Every image is sent again at every step, and is fetched only once. */
const fetched = new WeakMap<ImagePart, ImagePart>();

/** Servers that pass for workers have no location. */
const isBrowser = (): boolean => "document" in globalThis || ("importScripts" in globalThis && !!globalThis.location);

const isLinked = (part: Message["content"][number]): part is ImagePart =>
  part.type === "image" && !part.source.startsWith("data:");

/** The request's messages, with the bytes of each such image in its place, or else a note and a warning. */
export async function withReachableImages(
  { messages, signal }: ModelRequest,
  model: LanguageModel,
  target: Target,
  fetchImage: AiSdkOptions["fetchImage"] = isBrowser() ? fetch : undefined,
): Promise<readonly Message[]> {
  if (!target.vision || !messages.some(({ content }) => content.some(isLinked))) return messages;
  const supported = Object.entries(await model.supportedUrls).flatMap(([mediaType, patterns]) =>
    /^(\*|image)(\/\*)?$/.test(mediaType) ? patterns : [],
  );

  async function reachable(part: ContentPart): Promise<ContentPart> {
    if (!isLinked(part) || supported.some((pattern) => pattern.test(part.source.toLowerCase()))) return part;
    try {
      const image = fetched.get(part) ?? (await download(part.source, fetchImage, signal));
      fetched.set(part, image);
      return image;
    } catch (error) {
      signal.throwIfAborted();
      target.warn("prompt", `${target.model} does not take an image's URL, so a note stands in: ${messageOf(error)}`);
      return { type: "text", text: IMAGE_OMITTED };
    }
  }

  return Promise.all(
    messages.map(async (message) =>
      message.role === "assistant"
        ? message
        : { ...message, content: await Promise.all(message.content.map(reachable)) },
    ),
  );
}

async function download(url: string, send: AiSdkOptions["fetchImage"], signal: AbortSignal): Promise<ImagePart> {
  if (!send) throw new Error("on a server, only the fetchImage option fetches one.");
  const halt = new Halt(signal);
  const deadline = timeout(TIMEOUT_MS, () => halt.abort(new Error("it took too long to fetch.")));
  try {
    const response = await halt.race(() => send(url, { signal: halt.signal, credentials: "omit" }));
    if (!response.ok) throw new Error(`fetching it gave HTTP ${response.status}.`);
    const { bytes, truncated } = await readBody(response, MAX_BYTES, halt.signal);
    if (truncated) throw new Error(`it is larger than ${MAX_BYTES} bytes.`);
    return await readImage({ type: "image", source: bytes });
  } finally {
    deadline.clear();
    halt.release();
  }
}
