// What must hold after a trial. Each check throws if it does not.
import assert from "node:assert/strict";
import { textOf } from "../../dist/core/index.js";
import { CALLS } from "./agent.mjs";

/** `events` are all that one client heard, and `messages` are its session's as the database has them. */
export function checkClient({ name, events, result }, messages) {
  assert.equal(result.status, "done", `${name} ended as ${result.status}: ${result.error?.message}`);
  assert.equal(messages.length, 2 * CALLS + 2, `${name} has the wrong number of messages`);
  const heard = events.filter(({ type }) => type === "message").map(({ message }) => message);
  assert.deepEqual(heard, JSON.parse(JSON.stringify(messages)), `${name} heard other messages than its log has`);
  const counts = { run_start: 1, run_end: 1, step_end: CALLS + 1, tool_call: CALLS, tool_result: CALLS };
  for (const [type, count] of Object.entries(counts)) {
    assert.equal(events.filter((event) => event.type === type).length, count, `${name} miscounted ${type}`);
  }
  let shown = "";
  for (const event of events) {
    if (event.type === "text_delta") shown += event.text;
    if (event.type === "retry" && !event.callId) shown = ""; // The reply began again, on another worker.
    if (event.type !== "message" || event.message.role !== "assistant") continue;
    assert.equal(shown, textOf(event.message), `${name}'s deltas do not add up to its reply`);
    shown = "";
  }
}

/** `keys` are the ledger's lines, and `results` are all the tool messages. */
export function checkEffects(keys, results) {
  const recorded = new Set(keys);
  assert.equal(keys.length, recorded.size, "A side effect happened twice");
  for (const result of results) {
    if (result.error) assert.equal(result.error, "outcome_unknown");
    else assert.ok(recorded.has(textOf(result)), `${textOf(result)} has a result and no effect`);
  }
}
