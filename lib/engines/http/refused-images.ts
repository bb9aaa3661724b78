import type { ModelRequest } from "../../core/engine.js";
import type { AgentError } from "../../core/errors.js";
import type { ContentPart, Message } from "../../core/message.js";
import { IMAGE_OMITTED } from "../../core/prompt-text.js";
import type { Protocol, Target } from "./protocol.js";

const ABOUT_AN_IMAGE = /image|download|\burl\b/i;
const NOTE: ContentPart = { type: "text", text: `${IMAGE_OMITTED} The provider refused it, or another image.` };

const leftOutFor = new WeakMap<Target, WeakSet<ContentPart>>();

/**
 * An image that is too large or damaged, or whose URL is dead, stays in the history, and would have every later request
 * refused. This sends a note in its place. One that the user has just sent still fails the run, so that they know.
 */
export function survivingRefusedImages(protocol: Protocol): Protocol {
  return {
    ...protocol,
    encode: (request, target) => protocol.encode(withNotes(request, leftOutFor.get(target)), target),
    recover: (error, request, target) =>
      protocol.recover?.(error, request, target) || leaveOutMore(error, request, target),
  };
}

function withNotes(request: ModelRequest, leftOut: WeakSet<ContentPart> | undefined): ModelRequest {
  if (!leftOut) return request;
  const messages = request.messages.map((message) =>
    message.role === "assistant"
      ? message
      : { ...message, content: message.content.map((part) => (leftOut.has(part) ? NOTE : part)) },
  );
  return { ...request, messages };
}

/** Errors do not say which image it was. The first suspects are those that no reply has followed, and then the rest. */
function leaveOutMore(error: AgentError, { messages }: ModelRequest, target: Target): boolean {
  if (error.code !== "bad_request" || !ABOUT_AN_IMAGE.test(error.message)) return false;
  const leftOut = leftOutFor.get(target) ?? new WeakSet();
  leftOutFor.set(target, leftOut);
  const earlier = messages.at(-1)?.role === "user" ? messages.slice(0, -1) : messages;
  const unanswered = earlier.slice(earlier.findLastIndex(({ role }) => role === "assistant") + 1);
  const suspects = [unanswered, earlier]
    .map((some) => imagesIn(some).filter((image) => !leftOut.has(image)))
    .find((images) => images.length);
  if (suspects) for (const image of suspects) leftOut.add(image);
  // Leaving them all out did not help, so the fault lies elsewhere.
  else for (const image of imagesIn(earlier)) leftOut.delete(image);
  return !!suspects;
}

function imagesIn(messages: readonly Message[]): ContentPart[] {
  return messages.flatMap((message) =>
    message.role === "assistant" ? [] : message.content.filter(({ type }) => type === "image"),
  );
}
