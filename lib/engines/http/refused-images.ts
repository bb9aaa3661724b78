// Loaded once a server refuses an image. It imports no code, so that its chunk does not split the core's.
import type { ModelRequest } from "../../core/engine.js";
import type { ContentPart, Message } from "../../core/message.js";

const NOTE: ContentPart = { type: "text", text: "[image omitted] The provider refused it, or another image." };

/**
 * An image that is too large or damaged, whose URL is dead, or that the model cannot see, stays in the history and would
 * have every later request refused. A note goes in its place. One that the user has just sent still fails the run, so
 * that they know.
 */
export class RefusedImages {
  readonly #leftOut = new WeakSet<ContentPart>();

  withNotes(request: ModelRequest): ModelRequest {
    const messages = request.messages.map((message) =>
      message.role !== "assistant" && message.content.some((part) => this.#leftOut.has(part))
        ? { ...message, content: message.content.map((part) => (this.#leftOut.has(part) ? NOTE : part)) }
        : message,
    );
    return { ...request, messages };
  }

  /**
   * Returns whether the request is worth sending again. Errors do not say which image it was, so the first suspects are
   * those that no reply has followed, and then the rest.
   */
  leaveOutMore({ messages }: ModelRequest): boolean {
    const earlier = messages.at(-1)?.role === "user" ? messages.slice(0, -1) : messages;
    const unanswered = earlier.slice(earlier.findLastIndex(({ role }) => role === "assistant") + 1);
    const suspects = [unanswered, earlier]
      .map((some) => imagesIn(some).filter((image) => !this.#leftOut.has(image)))
      .find((images) => images.length);
    if (suspects) for (const image of suspects) this.#leftOut.add(image);
    // Leaving them all out did not help, so the fault lies elsewhere.
    else for (const image of imagesIn(earlier)) this.#leftOut.delete(image);
    return !!suspects;
  }
}

function imagesIn(messages: readonly Message[]): ContentPart[] {
  return messages.flatMap((message) =>
    message.role === "assistant" ? [] : message.content.filter(({ type }) => type === "image"),
  );
}
