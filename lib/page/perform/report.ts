import type { ToolResult } from "../../core/tool.js";
import type { Message, ToolErrorKind } from "../../core/values/message.js";
import { paragraphs } from "../../core/values/text.js";
import { withoutSecrets } from "../see/secrets.js";

export interface Report {
  /** What happened, in a sentence. */
  readonly said?: string;
  /** What the page shows. */
  readonly seen?: { readonly text: string; readonly isWhole: boolean };
  /** What the call's card shows in place of a ref. */
  readonly subject?: string;
  readonly error?: ToolErrorKind;
}

export function toResult({ said, seen, subject = "", error }: Report): ToolResult {
  return {
    content: paragraphs(said && withoutSecrets(said), seen?.text),
    details: { subject: withoutSecrets(subject), ...(seen && { snapshot: seen.isWhole ? "whole" : "part" }) },
    error,
  };
}

const snapshotIn = (message: Message): unknown => message.role === "tool" && Object(message.details).snapshot;

/** The results that show the page as it was before the latest whole snapshot. */
export function supersededIn(messages: readonly Message[]): Message[] {
  const latest = messages.findLastIndex((message) => snapshotIn(message) === "whole");
  return messages.slice(0, Math.max(latest, 0)).filter((message) => /^(whole|part)$/.test(String(snapshotIn(message))));
}
