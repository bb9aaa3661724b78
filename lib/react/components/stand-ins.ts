// A call can outlive its component. A stand-in then takes the tool's place, so that the call is not one to an unknown
// tool. It waits before the call's start is logged, so no timeout runs, and another reload finds the call untouched.
import { OUTCOME_UNKNOWN } from "../../core/calls/results.js";
import type { Reply } from "../../core/engine.js";
import type { ModelCall, ToolUse } from "../../core/plugin.js";
import type { Session } from "../../core/session.js";
import type { Tool, ToolResult } from "../../core/tool.js";
import type { AgentEvent } from "../../core/values/events.js";
import { callsOf } from "../../core/values/message.js";
import { spawn } from "../../runtime/tasks.js";
import type { Registry } from "./registry.js";
import { parametersOf, type StableTools, UNAVAILABLE } from "./stable-tools.js";

/** The session's state holds here the components' tools that the latest calls were to. */
const CALLED = "components/called";

type Called = Pick<Tool, "name" | "input" | "idempotent">;

const runStandIn = (): ToolResult => UNAVAILABLE;

/** Must finish before the reply is logged. */
export async function recordCalled(call: ModelCall, reply: Reply, offered: readonly Tool[]): Promise<void> {
  const { session, signal } = call;
  const names = reply.content.flatMap((part) => (part.type === "tool_call" ? part.name : []));
  const called = offered
    .filter(({ name }) => names.includes(name))
    .map((tool): Called => ({ name: tool.name, input: parametersOf(tool), idempotent: tool.idempotent }));
  if (!names.length || JSON.stringify(called) === JSON.stringify(session.getState(CALLED) ?? [])) return;
  signal.throwIfAborted();
  await session.setState(CALLED, called);
}

/** They exist only while a call to them is open, so no model is ever offered one. */
export function standInsFor(session: Session, mounted: readonly Tool[]): Tool[] {
  const called = session.getState<Called[]>(CALLED) ?? [];
  return called
    .filter(({ name }) => !mounted.some((tool) => tool.name === name) && hasOpenCall(session, name))
    .map((tool) => ({ ...tool, description: "", run: runStandIn }));
}

function hasOpenCall({ messages }: Session, name: string): boolean {
  const [reply, ...results] = messages.slice(messages.findLastIndex(({ role }) => role !== "tool"));
  const answered = new Set(results.map((result) => result.role === "tool" && result.callId));
  return reply?.role === "assistant" && callsOf(reply).some((call) => call.name === name && !answered.has(call.id));
}

export async function runWhenMounted(
  use: ToolUse,
  next: (use: ToolUse) => Promise<ToolResult>,
  registry: Registry,
  tools: StableTools,
): Promise<ToolResult> {
  const { name, run, idempotent } = use.tool;
  if (run !== runStandIn) {
    // The call before this one may have set state that this one reads.
    if (registry.hasSeen(name)) await registry.rendered();
    return next(use);
  }
  if (await wasDenied(use)) return next(use);
  // A component that this page has shown and closed is not on its way, so only one that it has yet to show is awaited.
  if (!registry.hasSeen(name)) announceWait(use);
  await registry.until(() => registry.hasSeen(name), use.signal);
  use.signal.throwIfAborted();
  const tool = tools.find(name);
  if (!tool) return UNAVAILABLE;
  // The stand-in's word may have let an interrupted call through.
  if (idempotent && !tool.idempotent) return { content: OUTCOME_UNKNOWN, error: "outcome_unknown" };
  return next({ ...use, tool });
}

async function wasDenied({ session, callId }: ToolUse): Promise<boolean> {
  const log = await session.store.read(session.id);
  return log.some((entry) => entry.type === "answer" && entry.id === callId && entry.value === "deny");
}

/** Only a started tool can report progress to its run, so this goes to the session's subscribers through the store. */
function announceWait({ session, callId }: ToolUse): void {
  const message = "Waiting for its part of the app to open.";
  const event: AgentEvent = { type: "tool_progress", callId, stage: "unmounted", message };
  spawn(() => session.store.notify?.({ sessionId: session.id, sender: "components", event }));
}
