// This folder takes a model's call to its result: it checks and repairs the input, gets approval, logs the start, and
// runs the tool. A call that may already have taken effect never runs again.
import type { ToolSpec } from "../engine.js";
import type { OpenCall } from "../log/conversation.js";
import type { ToolUse } from "../plugin.js";
import { validate } from "../schema/schema.js";
import { wrap } from "../scope/plugins.js";
import type { Scope } from "../scope/scope.js";
import type { Tool, ToolResult } from "../tool.js";
import { AgentError, hasCode, messageOf } from "../values/errors.js";
import type { JsonObject } from "../values/json.js";
import { lazy } from "../values/lazy.js";
import { answerInline } from "./ask.js";
import { approveAndRun } from "./attempt.js";
import { closeCalls, OUTCOME_UNKNOWN, toResult, toToolMessage } from "./results.js";

const loadRepair = lazy(() => import("./repair.js"));

/** Gives a result to every open call that does not wait for a person. */
export async function runTools(scope: Scope): Promise<void> {
  const { calls } = scope.conversation;
  if (!calls.size) return;
  scope.engaged = true;
  const queue = [...calls.values()];
  const failures: unknown[] = [];

  // After a failure no new call starts, but those under way finish, so that their results are not lost.
  const work = async (): Promise<void> => {
    for (let open = queue.shift(); open && !failures.length; open = queue.shift()) {
      await settle(scope, open).catch((error: unknown) => failures.push(error));
    }
  };
  await Promise.all(queue.slice(0, Math.ceil(scope.blueprint.concurrency ?? 5)).map(work));

  if (!failures.length) return;
  if (hasCode(failures[0], "tool_failed")) await scope.commit((conversation) => closeCalls(conversation, "cancelled"));
  throw failures[0];
}

async function settle(scope: Scope, open: OpenCall): Promise<void> {
  const { onToolError = "continue", maxResultLength = 120_000 } = scope.blueprint;
  const { call } = open;
  scope.context.signal.throwIfAborted();
  if (open.result) return scope.commitFor(call.id, { type: "message", message: open.result });
  if (open.pending && (await answerInline(scope, open.pending)) === undefined) return;

  const startedAt = performance.now();
  let result: ToolResult;
  let stop: AgentError | undefined;
  try {
    result = await resolve(scope, open);
  } catch (cause) {
    scope.assertLive();
    if (open.pending || (cause as AgentError | undefined)?.defers) return;
    const policy = typeof onToolError === "function" ? await onToolError(cause, call) : onToolError;
    const error = hasCode(cause, "timeout") ? "timeout" : "failed";
    result = typeof policy === "object" ? policy : { content: `Error: ${messageOf(cause)}`, error };
    if (policy === "stop")
      stop = new AgentError("tool_failed", `Tool "${call.name}" failed: ${messageOf(cause)}`, { cause });
  }
  if (open.pending) return; // Even if a wrapper caught the pause.
  scope.context.signal.throwIfAborted(); // Or the abort.

  const durationMs = Math.round(performance.now() - startedAt);
  open.result = Object.assign(await toToolMessage(call, result, maxResultLength), { durationMs });
  await scope.commitFor(call.id, { type: "message", message: open.result });
  if (stop) throw stop;
}

async function resolve(scope: Scope, open: OpenCall): Promise<ToolResult> {
  const { call } = open;
  const { tools, specs } = scope.toolbox();
  const tool = tools.find(({ name }) => name === call.name);
  if (call.error) return { content: call.error, error: "invalid" };
  if (open.running && !(tool && (tool.idempotent || open.checkpoint !== undefined))) {
    return { content: OUTCOME_UNKNOWN, error: "outcome_unknown" };
  }
  if (!tool) {
    const names = tools.map(({ name }) => name).join(", ") || "none";
    return { content: `Unknown tool "${call.name}". The tools are: ${names}.`, error: "invalid" };
  }

  let checked = await check(scope, tool, call.input);
  if (checked.refusal)
    checked = await checkRepaired(scope, tool, (specs[tools.indexOf(tool)] as ToolSpec).parameters, checked);
  if (checked.refusal) return checked.refusal;
  const { input } = checked;
  let hasRun = false;
  const run = async (use: ToolUse): Promise<ToolResult> => {
    const { value, refusal } =
      use.input === input && use.tool === tool ? checked : await check(scope, use.tool, use.input);
    const result = refusal ?? (await approveAndRun(scope, open, use, value));
    hasRun ||= !result.error;
    return result;
  };
  const { session, app, signal } = scope.context;
  const wrapped = wrap(scope.blueprint.plugins, (plugin) => plugin.wrapTool, run);
  try {
    return toResult(await wrapped({ session, app, signal, callId: call.id, tool, input }));
  } catch (cause) {
    // A bare error would invite the model to call it again.
    throw hasRun ? new Error(`The tool ran, but its result was lost: ${messageOf(cause)}`, { cause }) : cause;
  }
}

interface Checked {
  readonly input: JsonObject;
  /** What the schema made of it. */
  readonly value?: unknown;
  readonly refusal?: ToolResult;
}

async function check(scope: Scope, tool: Tool, input: JsonObject): Promise<Checked> {
  if (!tool.input) return { input, value: {} };
  const { value, problems } = await validate(tool.input, input).catch((error: unknown) => {
    // A validator that did not load is no fault of the call, which stays open for `resume`.
    throw hasCode(error, "network") ? scope.fail(error) : error;
  });
  if (problems === undefined) return { input, value };
  const content = `Invalid input for "${tool.name}". Correct it and call again.\n${problems}`;
  return { input, refusal: { content, error: "invalid" } };
}

/** Offline, the code for repairs may not load, and the model is corrected instead. */
async function checkRepaired(scope: Scope, tool: Tool, schema: JsonObject, refused: Checked): Promise<Checked> {
  const repair = await loadRepair().catch(() => undefined);
  return repair ? check(scope, tool, repair.repairInput(schema, refused.input)) : refused;
}
