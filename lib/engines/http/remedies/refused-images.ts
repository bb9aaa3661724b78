import type { ModelRequest, Reply } from "../../../core/engine.js";
import { type ContentPart, type Message, textOf } from "../../../core/values/message.js";
import type { Target } from "../protocol.js";

const NOTE: ContentPart = { type: "text", text: "[image omitted] The provider refused it, or another image." };

/**
 * An image that is too large or damaged, whose URL is dead, or that the model cannot see, stays in the history and would
 * have every later request refused. A note goes in its place. One that the user has just sent still fails the run, so
 * that they know.
 */
export class RefusedImages {
  readonly #leftOut = new WeakSet<ContentPart>();
  /** The id of the user message in which each image was first refused. */
  readonly #sentIn = new WeakMap<ContentPart, string>();

  /** The most that the server has said it takes in one request. */
  #limit = Number.POSITIVE_INFINITY;

  /**
   * For a limit on bytes or on the number of images: leaves the older half out, so that the next ones fit too. Returns
   * `false` if only the newest is left.
   */
  keepFewer(request: ModelRequest, limit: number): boolean {
    const shown = this.#shown(request.messages);
    if (limit >= 1 && limit < shown.length) this.#limit = limit;
    const most = Math.min(this.#limit, shown.length - 1);
    const unanswered = this.#shown(unansweredIn(request.messages)).length;
    const kept = Math.max(Math.min(unanswered, most), Math.ceil(most / 2), 1);
    for (const image of shown.slice(0, -kept)) this.#leftOut.add(image);
    return shown.length > kept;
  }

  isMostlyImages({ messages }: ModelRequest): boolean {
    return JSON.stringify(this.#shown(messages)).length > messages.map(textOf).join("").length + 2;
  }

  #shown(messages: readonly Message[]): ContentPart[] {
    return imagesIn(messages).filter((image) => !this.#leftOut.has(image));
  }

  withNotes(request: ModelRequest, { warn }: Target): ModelRequest {
    if (this.#shown(request.messages).length > this.#limit) this.keepFewer(request, this.#limit);
    const messages = request.messages.map((message) => {
      if (message.role === "assistant" || !message.content.some((part) => this.#leftOut.has(part))) return message;
      warn("prompt", "The provider refused an image, or so many, so notes stand in for some.");
      return { ...message, content: message.content.map((part) => (this.#leftOut.has(part) ? NOTE : part)) };
    });
    return { ...request, messages };
  }

  /**
   * Calls `send` with more images left out, or returns `undefined` if none is left to suspect. Errors do not say which
   * image it was, so the first suspects are those that no reply has followed. They stay out only if that helps.
   */
  retry({ messages }: ModelRequest, send: () => Promise<Reply>): Promise<Reply> | undefined {
    const justSent = this.#justSent(messages.at(-1));
    const suspects = [unansweredIn(messages), messages]
      .map((some) => this.#shown(some).filter((image) => !justSent.includes(image)))
      .find((images) => images.length);
    if (!suspects) return undefined;
    for (const image of suspects) this.#leftOut.add(image);
    return send().catch((error: unknown) => {
      for (const image of suspects) this.#leftOut.delete(image);
      throw error;
    });
  }

  /** Not simply all of its images, since `withTextTools` merges unanswered messages into the last one. */
  #justSent(last: Message | undefined): ContentPart[] {
    if (last?.role !== "user") return [];
    const images = imagesIn([last]);
    for (const image of images) if (!this.#sentIn.has(image)) this.#sentIn.set(image, last.id);
    return images.filter((image) => this.#sentIn.get(image) === last.id);
  }
}

function imagesIn(messages: readonly Message[]): ContentPart[] {
  return messages.flatMap((message) =>
    message.role === "assistant" ? [] : message.content.filter(({ type }) => type === "image"),
  );
}

const unansweredIn = (messages: readonly Message[]): Message[] =>
  messages.slice(messages.findLastIndex(({ role }) => role === "assistant") + 1);
