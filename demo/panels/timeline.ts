import type { AssistantMessage, Entry } from "tabagent";
import { formatCost, formatCount } from "../ui/format.js";

export interface Span {
  readonly id: string;
  readonly kind: "model" | "tool";
  readonly label: string;
  readonly note: string;
  readonly start: number;
  readonly end: number;
}

/** The steps and tools of the last request. It is read from the log, so it survives a reload. */
export function timelineOf(log: readonly Entry[]): Span[] {
  const first = log.findLastIndex(
    (entry) => entry.type === "message" && entry.message.role === "user" && !entry.message.source,
  );
  const spans: Span[] = [];
  const starts = new Map<string, number>();
  let [step, previous] = [0, 0];
  for (const entry of first < 0 ? [] : log.slice(first)) {
    if (entry.type === "start") starts.set(entry.callId, entry.at);
    if (entry.type !== "message") continue;
    const { message, at: end } = entry;
    if (message.role === "assistant") {
      const note = noteOn(message);
      spans.push({ id: message.id, kind: "model", label: `Step ${++step}`, note, start: previous, end });
    } else if (message.role === "tool") {
      spans.push({
        id: message.id,
        kind: "tool",
        label: message.name,
        note: message.error ?? "",
        start: starts.get(message.callId) ?? end,
        end,
      });
    }
    previous = end;
  }
  return spans;
}

function noteOn({
  usage: { inputTokens, outputTokens, cacheWriteTokens, cost },
  finishReason,
}: AssistantMessage): string {
  const notes = [
    inputTokens && `${formatCount(inputTokens)} in, ${formatCount(outputTokens)} out`,
    cacheWriteTokens && `${formatCount(cacheWriteTokens)} to the cache`,
    typeof cost === "number" && formatCost(cost),
    finishReason === "paused" && "paused",
  ];
  return notes.filter(Boolean).join(" · ");
}
