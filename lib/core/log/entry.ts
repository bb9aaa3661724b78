import type { Json, JsonObject } from "../values/json.js";
import { isObject } from "../values/json.js";
import type { Message, UserMessage } from "../values/message.js";
import type { Pending } from "../values/question.js";

/** Raise this, with a migration, when an older version could misread a new log. */
export const FORMAT = 2;

/** For a list of entries, as it is written or imported. It leaves room for a subagent's log inside its parent's. */
export const MAX_LOG_DEPTH = 256;

/** `paused`: it waits for a person. `unfinished`: a crash, a failure or `steps` left work that `resume` will finish. */
export type SessionStatus = "idle" | "running" | "paused" | "unfinished";

/** What a list of sessions shows. Times are milliseconds since 1970. */
export interface SessionInfo {
  readonly id: string;
  /** The start of the first message, until it is renamed. */
  readonly title: string;
  readonly tags: readonly string[];
  readonly bookmarked: boolean;
  readonly createdAt: number;
  readonly updatedAt: number;
  /**
   * As the log leaves it. Only a list tells `running` from `unfinished`, and it gives no status for a session that
   * does not open.
   */
  readonly status?: SessionStatus;
  /** Where it was forked from. That session may be gone. */
  readonly parent?: { readonly id: string; readonly messageId?: string };
}

export type Labels = Partial<Pick<SessionInfo, "title" | "tags" | "bookmarked">>;

/** What the prompt keeps of a message. */
export interface Cut {
  readonly id: string;
  /** The most characters of a result's text, or of one argument. */
  readonly length: number;
  /** How many images, counted from the last. */
  readonly images: number;
}

/** Everything that can happen to a session. This is the stored format. */
export type Change =
  /** The first entry. A later one raises the format, so that an older version knows not to read on. */
  | { readonly type: "session"; readonly format: number; readonly parent?: SessionInfo["parent"] }
  /** `output` is the schema of the answer that a user message asks for. */
  | { readonly type: "message"; readonly message: Message; readonly output?: JsonObject }
  /** Waits for the next step, which logs it again as a `message`. */
  | { readonly type: "steer"; readonly message: UserMessage }
  /** Written before the tool runs. */
  | { readonly type: "start"; readonly callId: string }
  | { readonly type: "checkpoint"; readonly callId: string; readonly data: Json }
  | { readonly type: "ask"; readonly pending: Pending }
  | { readonly type: "answer"; readonly callId: string; readonly id: string; readonly value: Json }
  /** The request was aborted, so `resume` leaves it alone. */
  | { readonly type: "stop" }
  /** The request has used up its steps, and waits for the person to let it go on. */
  | { readonly type: "pause" }
  /** Hides the message `to` and all after it. A `note` tells the model what they did. */
  | { readonly type: "rollback"; readonly to: string; readonly note?: string }
  /** A provider's filter refused the request, which leaves the prompt when the next one begins. */
  | { readonly type: "filtered" }
  /** Takes messages out of the prompt. A `summary` replaces the one before it, and a `note` takes their place. */
  | { readonly type: "evict"; readonly ids: readonly string[]; readonly summary?: string; readonly note?: string }
  /** Shortens messages in the prompt, from now on. */
  | { readonly type: "shorten"; readonly cuts: readonly Cut[] }
  | { readonly type: "context"; readonly text: string }
  | { readonly type: "state"; readonly key: string; readonly value?: Json }
  | { readonly type: "labels"; readonly labels: Labels }
  | { readonly type: "reset" };

/** One record of a session's log: plain JSON, with its time. */
export type Entry = Change & { readonly at: number };

const isText = (value: unknown): boolean => typeof value === "string";
const isTextList = (value: unknown): boolean => Array.isArray(value) && value.every(isText);

/** Whether an entry has what its readers rely on. May throw on one that is far from it. */
export function isSound(entry: Change): boolean {
  switch (entry.type) {
    case "message":
    case "steer":
      return isSoundMessage(entry.message);
    case "start":
    case "checkpoint":
    case "answer":
      return isText(entry.callId);
    case "ask":
      return isText(entry.pending.id);
    case "evict":
      return isTextList(entry.ids) && isText(entry.summary ?? "") && isText(entry.note ?? "");
    case "rollback":
      return isText(entry.note ?? "");
    case "shorten":
      return entry.cuts.every(({ id, length, images }) => isText(id) && length >= 0 && images >= 0);
    case "context":
      return isText(entry.text);
    case "state":
      return isText(entry.key);
    case "labels": {
      const { title = "", tags = [], bookmarked = false } = entry.labels;
      return isText(title) && isTextList(tags) && typeof bookmarked === "boolean";
    }
    default:
      return ["session", "pause", "stop", "filtered", "reset"].includes(entry.type);
  }
}

function isSoundMessage(message: Message): boolean {
  const { role, id, content } = message;
  const isReply = role === "assistant";
  return (
    (isReply ? isObject(message.usage) : role === "user" || role === "tool") &&
    isText(id) &&
    content.every((part) => {
      if (part.type === "tool_call") return isReply && isText(part.id) && isText(part.name) && isObject(part.input);
      if (part.type === "image") return isText(part.source);
      return (part.type === "text" || (isReply && /^(thinking|provider_tool)$/.test(part.type))) && isText(part.text);
    })
  );
}
