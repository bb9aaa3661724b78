import type { Agent } from "../../core/agent.js";
import type { Session } from "../../core/session.js";
import { AgentError } from "../../core/values/errors.js";
import type { ContentPart, UserMessage } from "../../core/values/message.js";
import { editMessage } from "../../sessions/fork.js";
import { noteOnDiscarded } from "./discarded.js";
import type { ShownMessage } from "./protocol.js";
import { replyIdOf, turnsOf } from "./turns.js";

/**
 * One chat's tie to its session. A log never loses a message, so a chat that goes back carries on in a fork, and a tag
 * on the session of the chat's own id names the latest one.
 */
export class Chat<App> {
  /** Settles when a stopped run has let go of the session. */
  stopping?: Promise<unknown>;
  /** Whether the history was read in the middle of a reply, which may have ended by the time that the UI resumes. */
  wasUnfinished = false;
  /** By the id of a user message in the UI: its id in the log, or `undefined` if it never got there. */
  readonly requestIds = new Map<string, string | undefined>();
  readonly #agent: Agent<App>;
  readonly #id: string;
  /** It holds the chat's id because a fork inherits tags. */
  readonly #tagPrefix: string;

  constructor(agent: Agent<App>, id: string) {
    this.#agent = agent;
    this.#id = id;
    this.#tagPrefix = `continued:${id}:`;
  }

  async open(): Promise<Session<App>> {
    await this.stopping;
    const first = await this.#agent.session(this.#id);
    const tag = first.info.tags.find((tag) => tag.startsWith(this.#tagPrefix));
    return tag ? this.#agent.session(tag.slice(this.#tagPrefix.length)) : first;
  }

  /**
   * The logged request whose place the last of `shown` takes, if any. Some kits edit by cutting the list and sending
   * anew, so a request that was shown and is gone counts too. One that this page never showed is another tab's.
   */
  replacedBy(shown: readonly ShownMessage[], session: Session<App>, isRedo: boolean): UserMessage | undefined {
    const requests = turnsOf(session.messages).flatMap(({ request }) => (request.content.length ? request : []));
    const ids = shown.map(({ id }) => this.requestIds.get(id) ?? id);
    const own = requests.find(({ id }) => id === ids.at(-1));
    if (own) return own;
    const kept = new Set(ids);
    const next = requests[requests.findLastIndex((one) => kept.has(one.id) || kept.has(replyIdOf(one))) + 1];
    const wasShown = next && [...this.requestIds.values()].includes(next.id);
    // After a reload, an app that stores its own messages has ids that we have not seen.
    return wasShown || (isRedo && !this.requestIds.has(shown.at(-1)?.id ?? "")) ? next : undefined;
  }

  /** Moves the chat to a fork that has `content` in the place of `request`, and waits for its reply. */
  async rewind(session: Session<App>, request: UserMessage, content: ContentPart[]): Promise<Session<App>> {
    if (session.status === "running") throw new AgentError("busy", "The chat is running. Stop it, and try again.");
    const note = noteOnDiscarded(session.messages.slice(session.messages.indexOf(request)));
    const fork = await editMessage(this.#agent, session.id, request.id, [...content, ...note]);
    const first = await this.#agent.session(this.#id);
    const others = first.info.tags.filter((tag) => !tag.startsWith(this.#tagPrefix));
    await first.update({ tags: [...others, this.#tagPrefix + fork.id] });
    return fork;
  }
}
