import type { Change } from "./entry.js";
import { isObject } from "./json.js";
import type { Message } from "./message.js";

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
