// This folder makes an agent into a tool of another. The child's log lies inside its parent's, so it survives a reload
// and repeats nothing.
import type { Agent } from "../../core/agent.js";
import type { Store } from "../../core/log/store.js";
import type { Run, RunResult } from "../../core/run.js";
import type { Session } from "../../core/session.js";
import type { Tool, ToolContext } from "../../core/tool.js";
import { assertPositive } from "../../core/values/checks.js";
import { AgentError, hasCode } from "../../core/values/errors.js";
import { callsOf } from "../../core/values/message.js";
import { serial } from "../../runtime/tasks.js";
import { callers } from "./callers.js";
import { Journal } from "./journal.js";
import { type Outcome, outcomeOf, STOPPED, withEffects } from "./outcome.js";
import { relay } from "./relay.js";

type Task = { task: string };

export interface SubagentOptions<App = unknown>
  extends Pick<Tool<App, Task>, "name" | "description" | "label" | "needsApproval"> {
  /** Its own store is not used. A function lets an agent delegate to itself. */
  readonly agent: Agent<App> | (() => Agent<App>);
  /** Keeps one child session for all the calls of a parent session. Default: a fresh one for each call. */
  readonly persistent?: boolean;
  /** In place of the agent's own. */
  readonly tools?: readonly Tool<App>[];
  /** Model calls for one task. Default: the agent's. */
  readonly maxSteps?: number;
  /** The clock starts anew after a pause. Default: the agent's. */
  readonly timeoutMs?: number;
  /** How deep subagents may nest, counted from the outermost agent. The lowest limit on the way holds. Default: 3. */
  readonly maxDepth?: number;
  /** `false` makes the child's requests non-streaming. Default: `true`. */
  readonly stream?: boolean;
}

/** Where each child stands, by the store that its session has. */
const nesting = new WeakMap<Store, { readonly depth: number; readonly limit: number }>();

/** Makes a tool that hands a task to an agent, and returns its answer. */
export function subagent<App = unknown>(options: SubagentOptions<App>): Tool<App, Task> {
  const { name, description, label, needsApproval, agent, persistent } = options;
  if (typeof agent !== "function" && typeof agent?.with !== "function") {
    throw new AgentError("invalid_config", `Subagent "${name}" needs an agent from createAgent.`);
  }
  assertPositive(options, "maxSteps", "timeoutMs", "maxDepth");
  const queues = new WeakMap<Session, ReturnType<typeof serial>>();

  return {
    name,
    description,
    label,
    needsApproval,
    input: {
      type: "object",
      properties: {
        task: { type: "string", description: "The whole task. The subagent cannot see this conversation." },
      },
      required: ["task"],
    },
    idempotent: true, // Running it again picks up the child's log, and repeats nothing.
    hasEffects: true,
    timeoutMs: Number.POSITIVE_INFINITY,
    async run({ task }, context) {
      const inTurn = (persistent && queues.get(context.session)) || serial();
      if (persistent) queues.set(context.session, inTurn);
      const outcome = await inTurn(async () => {
        const attempt = (): Promise<Outcome> => delegate(options as SubagentOptions, task, context);
        return attempt().catch(async (error: unknown) => {
          if (!hasCode(error, "storage")) throw error;
          // If the store is still down, this fails the parent's run, and leaves the call open for `resume`.
          await context.saveCheckpoint(true);
          return attempt();
        });
      });
      if ("text" in outcome) return outcome.text;
      throw new AgentError(outcome.error.code, `Subagent "${name}" gave no answer. ${outcome.error.message}`);
    },
  };
}

async function delegate(options: SubagentOptions, task: string, context: ToolContext): Promise<Outcome> {
  const { name, agent, persistent, tools, maxSteps, maxDepth } = options;
  const { session, callId, signal } = context;
  signal.throwIfAborted();
  const outer = nesting.get(session.store);
  const depth = (outer?.depth ?? 0) + 1;
  const limit = Math.min(maxDepth ?? outer?.limit ?? 3, outer?.limit ?? Number.POSITIVE_INFINITY);
  if (depth > limit) {
    return { error: { code: "unsupported", message: `The depth limit of ${limit} is reached. Do the task yourself.` } };
  }

  const id = persistent ? name : callId;
  const journal = new Journal(id, context);
  const { outcome: earlier, holder, store } = journal;
  if (earlier) return earlier;
  // A new task would decline what the other call waits for, and waiting here would keep the parent from pausing.
  if (holder && isOpen(session, holder)) {
    return { error: { code: "busy", message: "It was busy with another task, and did not start. Call it again." } };
  }

  await journal.catchUp();
  nesting.set(store, { depth, limit });
  callers.set(store, { session, callId, name });
  const blueprint = typeof agent === "function" ? agent() : agent;
  const child = await blueprint
    .with({ store, onMaxSteps: "fail", ...(tools && { tools }), ...(maxSteps && { maxSteps }) })
    .session(`${session.id}/${id}`);
  const outcome = withEffects(await drive(child, journal, task, options, context), journal.entries);
  signal.throwIfAborted();
  // The next task moves the child on, perhaps before the parent has logged this result.
  if (persistent) await journal.end(outcome);
  return outcome;
}

/** Starts the task, or carries on where the child's log ends, until it is over or the parent pauses. */
async function drive(
  child: Session,
  journal: Journal,
  task: string,
  { name, timeoutMs, stream }: SubagentOptions,
  context: ToolContext,
): Promise<Outcome> {
  const { entries } = journal;
  if (entries.some(({ type }) => type === "rollback" || type === "stop")) return STOPPED;

  const options = { signal: context.signal, app: context.app, timeoutMs, stream };
  const follow = async (run: Run): Promise<RunResult> => {
    for await (const event of run) context.forward(event);
    return run.result;
  };
  const begun = entries.some(({ type }) => type === "message");
  let result = await follow(begun ? child.resume(options) : child.send(task, options));
  while (result.status === "paused" && result.pending[0]) {
    const [pending] = result.pending;
    // A paused call with no checkpoint counts as never begun, and a fork would report it as cancelled.
    if (journal.entries.some(({ type }) => type === "start")) await context.saveCheckpoint(true);
    result = await follow(child.answer(pending.id, await relay(name, pending, context), options));
  }
  if (hasCode(result.error, "storage")) throw result.error;
  return outcomeOf(result, child.messages.at(-1));
}

function isOpen({ messages }: Session, callId: string): boolean {
  const reply = messages.findLast((message) => message.role !== "tool" || message.callId === callId);
  return reply?.role === "assistant" && callsOf(reply).some(({ id }) => id === callId);
}
