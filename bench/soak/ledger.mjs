import { isDeepStrictEqual } from "node:util";
import { callsOf, planOf, textOf } from "./plan.mjs";

/** The record of one session that is kept outside whatever crashes. It adds what it finds to `totals`. */
export function ledgerOf(id, totals) {
  const plan = planOf(id);
  const calls = new Map(callsOf(plan).map((call) => [call.key, { ...call, effects: 0 }]));
  const acknowledged = new Map();
  const shown = new Set();
  const fault = (kind, what) => void totals.faults.push({ kind, what: `Session ${id}: ${what}` });

  return {
    fault,

    effect(key) {
      const call = calls.get(key);
      call.effects++;
      if (call.name === "look_up") return; // It is idempotent, and may run again.
      totals.effects++;
      if (call.effects > 1) fault("repeated", `${call.name} ${key} took effect ${call.effects} times.`);
      if (call.isDenied) fault("wrong", `${call.name} ${key} ran, though it was denied.`);
    },

    acknowledged(start, entries) {
      for (const [offset, entry] of entries.entries()) {
        if (acknowledged.has(start + offset)) fault("lost", `Entry ${start + offset} was written a second time.`);
        acknowledged.set(start + offset, JSON.parse(entry));
        totals.entries++;
      }
    },

    shown: (messageId) => void shown.add(messageId),

    opened(messageIds) {
      for (const messageId of shown) {
        if (!messageIds.includes(messageId)) fault("lost", `Message ${messageId} was shown, and is now gone.`);
      }
    },

    finished({ messages, entries }) {
      for (const [index, entry] of acknowledged) {
        const stored = JSON.parse(JSON.stringify(entries[index] ?? null));
        if (!isDeepStrictEqual(stored, entry)) fault("lost", `Entry ${index} (${entry.type}) is not as acknowledged.`);
      }
      const marks = messages.flatMap(
        (message) => /^(Request|Step|Answer) [\d.]+(?=:)/.exec(textOf(message))?.[0] ?? [],
      );
      const planned = plan.requests.flatMap((steps, request) => [
        `Request ${request}`,
        ...steps.map((_, step) => `Step ${request}.${step}`),
        `Answer ${request}`,
      ]);
      if (`${marks}` !== `${planned}`) fault("unfinished", `The history is ${marks.join(", ")}.`);

      for (const part of messages.flatMap(({ content }) => content).filter(({ type }) => type === "tool_call")) {
        const { key, name, effects, isDenied } = calls.get(part.input.key);
        const results = messages.filter(({ role, callId }) => role === "tool" && callId === part.id);
        const outcome = results.map(({ error }) => error ?? "done").join(" and ");
        const isTrue = { done: effects > 0, denied: isDenied, outcome_unknown: name !== "look_up" && !isDenied };
        if (!isTrue[outcome]) fault("wrong", `${name} ${key} had ${effects} effects, and the result "${outcome}".`);
        if (outcome === "outcome_unknown") totals.unknown++;
      }
      if (!entries.some(({ type }) => type === "evict")) fault("wrong", "Nothing was evicted.");
      totals.sessions++;
    },
  };
}
