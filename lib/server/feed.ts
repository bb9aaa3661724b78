// A session as server-sent events: its log from the client's position on, and between the entries, what is not in the log.
import { type Store, storeFailed } from "../core/log/store.js";
import type { AgentEvent } from "../core/values/events.js";
import { type Frame, isInLog, type LogFrame, type Position } from "../remote/protocol.js";
import { serial } from "../runtime/tasks.js";
import type { Drafts } from "./drafts.js";
import { withoutDetails } from "./http.js";
import { shownEntry } from "./users.js";

/** The log is also read at these intervals, since a notice can be lost, and some stores have none between processes. */
const BUSY_BEAT_MS = 2000;
const IDLE_BEAT_MS = 15_000;
const IDLE_AFTER_MS = 60_000;
/** A feed ends after this, so that its user is authorized again. */
const LIFE_MS = 5 * 60_000;
/** A client that has fallen this many frames behind is let go. It catches up from the log. */
const MOST_UNREAD = 10_000;

/** What follows the position, or the whole log if it is not the one that the client knew. */
export async function readFrom(store: Store, id: string, { length, at }: Position): Promise<LogFrame> {
  const entries = await store.read(id, Math.max(length - 1, 0)).catch(storeFailed);
  if (length && entries[0]?.at !== at) return readFrom(store, id, { length: 0 });
  return { from: length, entries: entries.slice(length && 1).map(shownEntry) };
}

export function feed(store: Store, drafts: Drafts, id: string, start: Position, signal: AbortSignal): Response {
  const inTurn = serial();
  const encoder = new TextEncoder();
  const openedAt = Date.now();
  let [position, activeAt, isOpen, isReadDue] = [start, openedAt, true, false];
  let output: ReadableStreamDefaultController<Uint8Array>;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function send(frame: Frame): void {
    if (isOpen) output.enqueue(encoder.encode(`data: ${JSON.stringify(frame)}\n\n`));
    if (isOpen && (output.desiredSize ?? 0) < -MOST_UNREAD) close();
  }
  function release(): void {
    isOpen = false;
    clearTimeout(timer);
    stopListening();
    signal.removeEventListener("abort", close);
  }
  function close(): void {
    if (isOpen) output.close();
    release();
  }
  const next = (job: () => unknown): Promise<unknown> => inTurn(async () => isOpen && job()).catch(close);

  async function catchUp(isBeat: boolean): Promise<void> {
    isReadDue = false;
    const frame = await readFrom(store, id, position);
    const isNews = frame.entries.length > 0 || frame.from !== position.length;
    if (isNews)
      [position, activeAt] = [{ length: frame.from + frame.entries.length, at: frame.entries.at(-1)?.at }, Date.now()];
    if (isBeat) send({ ...frame, isLocked: !!(await store.isLocked?.(id)) });
    else if (isNews) send(frame);
  }

  async function beat(): Promise<void> {
    await catchUp(true);
    const now = Date.now();
    if (now - openedAt > LIFE_MS) close();
    if (isOpen) timer = setTimeout(next, now - activeAt > IDLE_AFTER_MS ? IDLE_BEAT_MS : BUSY_BEAT_MS, beat);
  }

  const draft = drafts.of(id);
  const stopListening = drafts.listen(id, (event) => {
    // A step's start must not get ahead of the entries before it, even if their notice was lost.
    if ((event.type === "change" || event.type === "step_start") && !isReadDue) {
      isReadDue = true;
      next(() => catchUp(false));
    }
    if (!isInLog(event)) next(() => send({ event: shownEvent(event) }));
  });

  const body = new ReadableStream<Uint8Array>({
    start(controller) {
      output = controller;
      signal.addEventListener("abort", close);
      next(beat);
      if (draft.length) next(() => send({ draft }));
    },
    cancel: release,
  });
  const headers = {
    "content-type": "text/event-stream",
    "cache-control": "no-store, no-transform",
    "x-accel-buffering": "no",
  };
  return new Response(body, { headers });
}

function shownEvent(event: AgentEvent): AgentEvent {
  if (event.type === "nested") return { ...event, event: shownEvent(event.event) };
  return "error" in event ? { ...event, error: withoutDetails(event.error) } : event;
}
