import { textOf } from "tabagent";
import { expect, test, vi } from "vitest";
import { call, calls, gate, lines, open, results, simple } from "../../../e2e/support/helpers.ts";

const payThenAnswer = ({ messages }) => (messages.at(-1).role === "user" ? calls("pay") : "ok");

async function paused(script = payThenAnswer, options = {}) {
  const pay = vi.fn(() => "paid");
  const opened = await open(script, { tools: [simple("pay", pay, { needsApproval: true })], ...options });
  const { status, pending } = await opened.session.send("go").result;
  expect([status, opened.session.status, pay.mock.calls]).toEqual(["paused", "paused", []]);
  return { ...opened, pay, pending, id: pending[0].id };
}

test("a pause survives reopening and resuming, and allow_once holds once", async () => {
  const { agent, session, pay, pending, id } = await paused();
  const reopened = await agent.session(session.id);
  expect(await reopened.resume().result).toMatchObject({ status: "paused", pending });
  expect(await reopened.answer(id, "allow_once").result).toMatchObject({ status: "done", text: "ok" });
  expect([(await reopened.send("again").result).status, pay.mock.calls.length]).toEqual(["paused", 1]);
});

test("allow_always holds for that session, waiting calls included", async () => {
  const { agent, session, pay, id } = await paused(({ messages }) =>
    messages.at(-1).role === "user" ? calls("pay", "pay") : "ok",
  );
  expect((await session.answer(id, "allow_always").result).status).toBe("done");
  await (await agent.session(session.id)).chat("again");
  expect([(await (await agent.session()).send("go").result).status, pay.mock.calls.length]).toEqual(["paused", 4]);
});

test("deny tells the model, and a new send declines", async () => {
  const { session, pay, id, engine } = await paused();
  await session.answer(id, "deny").result;
  expect(lines(engine.requests[1].messages).at(-1)).toBe("tool: The user denied this call.");
  const { pending } = await session.send("again").result;
  await session.send("never mind").result;
  expect(results(session).map(({ error }) => error)).toEqual(["denied", "denied"]);
  expect([(await session.answer(pending[0].id, "allow_once").result).error.code, pay.mock.calls]).toEqual([
    "not_pending",
    [],
  ]);
});

test("a wrong answer or a bad send leaves the approval pending", async () => {
  const { session, id, pending } = await paused();
  expect((await session.answer(id, "yes").result).error.code).toBe("invalid_input");
  expect((await session.send("").result).error.code).toBe("invalid_input");
  expect(session.pending).toEqual(pending);
});

test("racing answers to one approval run the tool once", async () => {
  const { agent, session, pay, id } = await paused();
  const other = await agent.session(session.id);
  const outcomes = await Promise.all([session, other, session].map((holder) => holder.answer(id, "allow_once").result));
  expect([outcomes.map(({ status, error }) => error?.code ?? status), pay.mock.calls.length]).toEqual([
    ["done", "busy", "not_pending"],
    1,
  ]);
});

test("answers to several approvals can be given at once", async () => {
  const { session, pay, pending } = await paused([calls("pay", "pay"), "ok"]);
  const outcomes = await Promise.all(pending.map(({ id }) => session.answer(id, "allow_once").result));
  expect([outcomes.map(({ status }) => status), pay.mock.calls.length]).toEqual([["paused", "done"], 2]);
});

test("needsApproval can depend on the input, and other calls run meanwhile", async () => {
  const pay = simple("pay", ({ sum }) => `${sum}`, { input: {}, needsApproval: ({ sum }) => sum > 10 });
  const { session } = await open([{ calls: [call("pay", { sum: 99 }), call("pay", { sum: 1 })] }, "ok"], {
    tools: [pay],
  });
  const { pending } = await session.send("go").result;
  expect([pending, results(session).map(textOf)]).toMatchObject([
    [{ kind: "approval", name: "pay", input: { sum: 99 } }],
    ["1"],
  ]);
  await session.answer(pending[0].id, "allow_once").result;
  expect(results(session).map(textOf)).toEqual(["99", "1"]);
});

test("a policy plugin allows, blocks, or requires approval", async () => {
  const approval = { title: "Delete", message: "Really?", risk: "high" };
  const wrapTool = async (use, next) => {
    if (use.tool.name === "blocked") return { content: "Not on Fridays.", error: "denied" };
    return next({ ...use, needsApproval: use.tool.name === "risky" && approval }).catch(() => ({
      content: "swallowed",
    }));
  };
  const tools = ["allowed", "blocked", "risky"].map((name) =>
    simple(name, () => "ran", { needsApproval: name === "allowed" }),
  );
  const { session } = await open([calls("allowed", "blocked", "risky")], {
    tools,
    plugins: [{ name: "policy", wrapTool }],
  });
  expect((await session.send("go").result).pending).toMatchObject([{ name: "risky", ...approval }]);
  expect(results(session).map(textOf)).toEqual(["ran", "Not on Fridays."]);
});

const interview = (options) =>
  simple(
    "interview",
    async (_, { ask }) => `${await ask("Name?")} likes ${await ask({ message: "Drink?", options: ["tea"] })}`,
    options,
  );

test("ask pauses for each question, across reopening", async () => {
  const { agent, session } = await open([calls("interview"), "ok"], { tools: [interview()] });
  const [first] = (await session.send("go").result).pending;
  const [second] = (await (await agent.session(session.id)).answer(first.id, "Kim").result).pending;
  expect([first, second]).toMatchObject([{ kind: "question", message: "Name?" }, { options: ["tea"] }]);
  await session.answer(second.id, "tea").result;
  expect(results(session).map(textOf)).toEqual(["Kim likes tea"]);
});

test("a tool cannot catch the pause and go on without its answer", async () => {
  const after = vi.fn();
  const { session } = await open([calls("t")], {
    tools: [
      simple("t", (_, { ask }) =>
        ask("Sure?")
          .catch(() => "yes")
          .then(after),
      ),
    ],
  });
  expect([(await session.send("go").result).status, after.mock.calls]).toEqual(["paused", []]);
});

test("a handler answers inline, and waiting counts toward no timeout", async () => {
  vi.useFakeTimers();
  const onAsk = ({ kind }) =>
    new Promise((resolve) => setTimeout(resolve, 60_000, kind === "approval" ? "allow_once" : "x"));
  const { session } = await open([calls("interview"), "ok"], {
    tools: [interview({ needsApproval: true })],
    onAsk,
    timeoutMs: 1000,
  });
  const { result } = session.send("go");
  await vi.advanceTimersByTimeAsync(200_000);
  vi.useRealTimers();
  expect([(await result).status, results(session).map(textOf)]).toEqual(["done", ["x likes x"]]);
});

test("a handler that throws fails the run, and the approval stays pending", async () => {
  const { session } = await open([calls("t")], {
    tools: [simple("t", vi.fn(), { needsApproval: true })],
    onAsk: () => Promise.reject(new Error("no UI")),
  });
  expect([(await session.send("go").result).error.message, session.pending.length]).toEqual(["no UI", 1]);
});

test("steering joins the run at its next step, from this holder or another", async () => {
  const [started, release] = [gate(), gate()];
  const slow = simple("slow", () => {
    started.open();
    return release;
  });
  const { agent, session, engine } = await open([calls("slow"), "ok"], { tools: [slow] });
  const run = session.send("go");
  await started;
  expect([await session.steer("faster"), await (await agent.session(session.id)).steer("and cheaper")]).toEqual([
    true,
    true,
  ]);
  release.open("done");
  expect((await run.result).status).toBe("done");
  expect(lines(engine.requests[1].messages).slice(2)).toEqual(["tool: done", "user: faster", "user: and cheaper"]);
  expect([await session.steer("too late"), session.status]).toEqual([false, "idle"]);
});

test("steering during the last reply gets an answer of its own", async () => {
  const { session } = await open(async ({ messages }) => {
    if (messages.length === 1) await session.steer("also this");
    return `reply ${messages.length}`;
  });
  await session.chat("go");
  expect(lines(session.messages)).toEqual(["user: go", "assistant: reply 1", "user: also this", "assistant: reply 3"]);
});

test("a question that a second attempt skips does not hand its answer to the next", async () => {
  const cleanUp = simple("clean", async (_, { ask, checkpoint, saveCheckpoint }) => {
    if (!checkpoint) await saveCheckpoint(await ask("Back up?"));
    return `${await ask("Delete?")} ${await ask("Delete?")}`;
  });
  const { session } = await open([calls("clean"), "ok"], { tools: [cleanUp] });
  await session.send("go").result;
  for (const answer of ["yes", "no", "never"]) await session.answer(session.pending[0].id, answer).result;
  expect(results(session).map(textOf)).toEqual(["no never"]);
});

test("allow_always does not cover a higher risk", async () => {
  const pay = simple("pay", () => "paid", { input: {}, needsApproval: ({ risk }) => ({ risk }) });
  const script = ["low", "low", "high"].map((risk) => ({ calls: [call("pay", { risk })] }));
  const { session } = await open(script, { tools: [pay] });
  const { pending } = await session.answer((await session.send("go").result).pending[0].id, "allow_always").result;
  expect([results(session).length, pending[0].risk]).toEqual([2, "high"]);
});

test("an answer that waits its turn can be aborted", async () => {
  const { session } = await open(() => gate());
  const run = session.send("go");
  expect((await session.answer("id", "deny", { signal: AbortSignal.abort() }).result).status).toBe("aborted");
  run.abort();
});

test("a steer follows the send before it, comes before the send after it, and is refused after the last reply", async () => {
  const { session } = await open([calls("pay"), "ok"], { tools: [simple("pay", vi.fn(), { needsApproval: true })] });
  const run = session.send("go");
  expect(await session.steer("at once")).toBe(true);
  await run.result;
  await session.steer("make it 500");
  let late;
  const stop = session.subscribe(({ type }) => {
    if (type === "step_end") late = session.steer("late");
  });
  await session.chat("cancel");
  stop();
  expect([await late, session.status]).toEqual([false, "idle"]);
  expect(session.messages.filter(({ role }) => role === "user").map(textOf)).toEqual([
    "go",
    "at once",
    "make it 500",
    "cancel",
  ]);
});

test("a steer at the last allowed step earns new steps", async () => {
  const { session } = await open(
    async ({ messages }) => (messages.length === 1 && (await session.steer("more")) ? "one" : "two"),
    { maxSteps: 1 },
  );
  expect(await session.chat("go")).toBe("two");
});

test("declining a call that had made progress tells the model so", async () => {
  const job = simple("job", (_, { saveCheckpoint, ask }) => saveCheckpoint("half").then(() => ask("Go on?")));
  const { session } = await open([calls("job"), "ok"], { tools: [job] });
  await session.send("go").result;
  await session.chat("never mind");
  expect(textOf(results(session)[0])).toMatch(/^The user declined this question. Part of the call had run/);
});
