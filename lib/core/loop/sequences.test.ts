import fc from "fast-check";
import { createAgent, memoryStore } from "tabagent";
import { openai } from "tabagent/openai";
import { forkSession } from "tabagent/sessions";
import { expect, test } from "vitest";
import { calls, gate, never, simple } from "../../../e2e/support/helpers.ts";
import { openaiChat } from "../../../e2e/support/providers/openai-chat.ts";

const fault = fc.oneof(
  fc.constant({}),
  fc.record({ abortAtEvent: fc.nat(25) }),
  fc.record({ crashAtWrite: fc.nat(8), writeLands: fc.boolean() }),
);
const action = fc.record({
  kind: fc.constantFrom("send", "send", "resume", "answer", "answer", "fork", "evict", "steer"),
  pick: fc.nat(50),
  fault,
});
const reply = fc.array(fc.constantFrom("write", "read", "guarded", "asking", "missing"), { maxLength: 3 });

/** A model that checks every request, and tools that count their effects by call id. */
function world(replies) {
  const seen = { refusals: [], effects: [], unlogged: [] };
  const store = memoryStore();
  let turn = 0;
  const fetch = async (_, init) => {
    const problem = openaiChat.problemWith(JSON.parse(init.body));
    if (problem) seen.refusals.push(problem);
    return new Response(openaiChat.events({ text: "some words", ...calls(...(replies[turn++] ?? [])) }).join(""));
  };
  const effect = async (_, { callId, session }) => {
    seen.effects.push(callId);
    const log = await store.read(session.id);
    if (!log.some((entry) => entry.type === "start" && entry.callId === callId)) seen.unlogged.push(callId);
  };
  const tools = [
    simple("write", effect),
    simple("read", () => "data", { idempotent: true }),
    simple("guarded", effect, { needsApproval: true }),
    simple("asking", (input, context) => context.ask("Sure?").then(() => effect(input, context))),
  ];
  const tokenizer = (text) => Math.ceil(text.length / 8);
  const agent = createAgent({
    engine: openai({ model: "m", fetch }),
    tools,
    store,
    tokenizer,
    tokenBudget: 400,
    maxSteps: 4,
  });
  return { agent, seen };
}

/** Acts as a process of its own, which may die at a write and then holds no lock. */
async function act(agent, id, { kind, pick, fault }) {
  const died = gate();
  let writes = 0;
  const append = async (...args) => {
    if (writes++ !== fault.crashAtWrite) return agent.store.append(...args);
    if (fault.writeLands) await agent.store.append(...args);
    died.open();
    return never();
  };
  const session = await agent.with({ store: { ...agent.store, append, lock: async () => async () => {} } }).session(id);
  if (kind === "fork") {
    const message = session.messages[pick % session.messages.length];
    return message ? (await forkSession(agent, id, message.id)).id : id;
  }
  if (kind === "steer") return Promise.race([session.steer("steer"), died]).then(() => id);

  const pending = session.pending[pick % session.pending.length];
  const run =
    kind === "answer" && pending
      ? session.answer(pending.id, ["allow_once", "allow_always", "deny"][pick % 3])
      : kind === "send" || kind === "evict"
        ? session.send(kind === "evict" ? "long ".repeat(250) : "short")
        : session.resume();
  let events = 0;
  const stop = session.subscribe(() => events++ === fault.abortAtEvent && run.abort());
  const result = await Promise.race([run.result, died]);
  stop();
  if (result) {
    expect([undefined, "max_steps"]).toContain(result.error?.code);
    expect((await agent.session(id)).messages).toEqual(session.messages);
  }
  return id;
}

test("any sequence of send, abort, crash, answer, fork and evict keeps the guarantees", async () => {
  const kinds = new Set();
  const property = fc.asyncProperty(
    fc.array(action, { maxLength: 25, size: "max" }),
    fc.array(reply, { maxLength: 30, size: "max" }),
    async (actions, replies) => {
      const { agent, seen } = world(replies);
      let id = "root";
      for (const next of actions) {
        const [from, before] = [id, await agent.store.read(id)];
        id = await act(agent, id, next);
        expect((await agent.store.read(from)).slice(0, before.length)).toEqual(before);
      }
      replies.length = 0;
      for (const info of await agent.store.list()) {
        for (const entry of await agent.store.read(info.id)) kinds.add(entry.message?.error ?? entry.type);
        expect(await (await agent.session(info.id)).chat("and finally")).toBe("some words");
      }
      expect(seen).toEqual({ refusals: [], unlogged: [], effects: [...new Set(seen.effects)] });
    },
  );
  await fc.assert(property, { seed: 20261, numRuns: 400 });
  expect([...kinds]).toEqual(
    expect.arrayContaining(["evict", "rollback", "stop", "answer", "steer", "outcome_unknown", "denied"]),
  );
});
