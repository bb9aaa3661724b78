// A reply's calls run side by side, but a form must be filled in before it is sent. So a call on the page waits for the
// earlier ones, stays open while one of them waits for the person, and does not act if one of them failed.
import type { ToolUse } from "../../core/plugin.js";
import type { RunResult } from "../../core/run.js";
import type { Session } from "../../core/session.js";
import type { ToolResult } from "../../core/tool.js";
import { AgentError } from "../../core/values/errors.js";
import { callsOf, type ToolMessage } from "../../core/values/message.js";
import { abortable } from "../../runtime/tasks.js";

const SKIPPED: ToolResult = {
  content: "Not done, since an earlier call of this reply did not succeed.",
  error: "aborted",
};

/** The sessions in whose current run a call has stayed open. */
const deferring = new WeakSet<Session>();

export async function inOrder(
  use: ToolUse,
  isOnPage: (name: string) => boolean,
  next: (use: ToolUse) => Promise<ToolResult>,
): Promise<ToolResult> {
  const { session, callId, tool, signal } = use;
  const start = session.messages.findLastIndex(({ role }) => role === "assistant");
  const reply = session.messages[start];
  const ids = reply?.role === "assistant" ? callsOf(reply).flatMap(({ id, name }) => (isOnPage(name) ? id : [])) : [];
  const earlier = ids.slice(0, Math.max(ids.indexOf(callId), 0));

  for (;;) {
    const results = (session.messages.slice(start + 1) as ToolMessage[]).filter((one) => earlier.includes(one.callId));
    if (results.length === earlier.length)
      return tool.hasEffects && results.some(({ error }) => error) ? SKIPPED : next(use);
    if (session.pending.some((pending) => earlier.includes(pending.callId))) {
      deferring.add(session);
      throw Object.assign(new AgentError("paused", "An earlier call waits for an answer."), { defers: true });
    }
    await nextEvent(session, signal);
  }
}

/** Runs again for as long as calls stayed open for a question that `onAsk` has since answered. */
export async function withDeferred(
  session: Session,
  run: () => Promise<Partial<RunResult>>,
): Promise<Partial<RunResult>> {
  for (;;) {
    const result = await run();
    if (!deferring.delete(session) || session.pending.length || result.status !== "paused") return result;
  }
}

function nextEvent(session: Session, signal: AbortSignal): Promise<unknown> {
  let unsubscribe: () => void;
  const heard = new Promise((resolve) => {
    unsubscribe = session.subscribe(resolve);
  });
  return abortable(heard, signal).finally(() => unsubscribe());
}
