import { AgentError, createAgent, textOf } from "tabagent";
import { scripted } from "tabagent/testing";
import { describe, expect, test, vi } from "vitest";
import { calls, collect, lines, open, simple } from "../../../e2e/support/helpers.ts";

const tokenizer = (text) => text.split(/\s+/).filter(Boolean).length;
const words = (label, count = 50) => `${label}${" w".repeat(count - 1)}`;
const labels = ({ messages }) =>
  messages.filter(({ role }) => role === "user").map((message) => textOf(message).split(" ")[0]);
const say = async (session, ...names) => {
  for (const name of names) await session.chat(words(name));
};
// A turn costs 59 tokens: 50 words, one word, and 4 for each message.
const small = { tokenizer, tokenBudget: 200 };

test("the oldest turns leave the prompt, and stay in the history", async () => {
  const onEvict = vi.fn();
  const { agent, session, engine } = await open(() => "ok", { ...small, onEvict });
  await say(session, "a", "b", "c", "d");
  expect(labels(engine.requests[3])).toEqual(["b", "c", "d"]);
  expect(onEvict.mock.calls).toEqual([[session, session.messages.slice(0, 2)]]);
  const reopened = await agent.session(session.id);
  expect([reopened.messages.length, [...reopened.evicted]]).toEqual([
    8,
    session.messages.slice(0, 2).map(({ id }) => id),
  ]);
});

test.each([
  ["instructions", { instructions: words("i") }],
  ["tools", { tools: [simple("t", () => "", { description: words("t") })] }],
  ["context", {}],
])("%s count toward the budget", async (kind, options) => {
  const { session, engine } = await open(() => "ok", { ...small, ...options });
  if (kind === "context") await session.setContext(words("c"));
  await say(session, "a", "b", "c");
  expect(labels(engine.requests[2])).toEqual(["b", "c"]);
});

test("a lower mark keeps the prefix the same for several turns", async () => {
  const { session, engine } = await open(() => "ok", { tokenizer, tokenBudget: 320, trimTo: 0.4 });
  await say(session, ..."abcdefghi");
  expect(engine.requests.map((request) => labels(request)[0]).join("")).toBe("aaaaaeeee");
});

test("the tokenizer is not asked while the bytes fit, and counts each message once", async () => {
  const counted = vi.fn(tokenizer);
  const { session } = await open(() => "ok", { ...small, tokenizer: counted });
  await say(session, "a");
  expect(counted).not.toHaveBeenCalled();
  await say(session, ..."bcdef");
  expect(counted.mock.calls.filter(([text]) => text === words("c")).length).toBe(1);
});

test.each([
  [{}, {}, 8000],
  [{ contextWindow: 100_000 }, {}, 95_904],
  [{ contextWindow: 100_000 }, { maxOutputTokens: 20_000 }, 80_000],
])("with engine %j and options %j the budget is %i", async (traits, options, budget) => {
  const session = await createAgent({ engine: scripted(["ok"], traits), ...options }).session();
  expect((await collect(session.send("hi"))).find(({ type }) => type === "step_start").budget).toBe(budget);
});

test("the default tokenizer takes special tokens as plain text", async () => {
  const { session, engine } = await open(() => "ok");
  const text = `<|endoftext|> ${"hello ".repeat(3000)}`;
  for (const label of "abc") await session.chat(`${label} ${text}`);
  expect(engine.requests.map(labels)).toEqual([["a"], ["a", "b"], ["b", "c"]]);
});

test("a long request keeps every call, and its older results are cut first", async () => {
  let step = 0;
  const tools = [simple("t", () => words("r", 150))];
  const { session, engine } = await open(() => (step++ < 5 ? calls("t") : "ok"), {
    tokenizer,
    tokenBudget: 500,
    tools,
  });
  await session.chat("task");
  const { messages } = engine.requests.at(-1);
  expect(messages.map(({ id }) => id)).toEqual(session.messages.slice(0, -1).map(({ id }) => id));
  const lengths = messages.filter(({ role }) => role === "tool").map((message) => tokenizer(textOf(message)));
  expect([lengths[0] < 100, lengths.at(-1)]).toEqual([true, 150]);
});

test("one huge result costs neither an earlier call nor the recent history, even after a broken reply", async () => {
  const tools = [simple("charge", () => "charged"), simple("read", () => words("r", 5000))];
  const script = ["ok", calls("charge"), calls("read"), { text: "half", error: new Error("dropped") }, "ok"];
  const { session, engine } = await open(script, { tokenizer, tokenBudget: 500, tools });
  await say(session, "a");
  await session.send("task").result;
  await session.resume().result;
  expect(labels(engine.requests[4])).toEqual(["a", "task"]);
  expect(lines(engine.requests[4].messages).slice(4)).toEqual([
    "tool: charged",
    "assistant: ",
    expect.stringMatching(/Truncated/),
  ]);
});

test("a rollback brings back what its request evicted", async () => {
  const { session, engine } = await open(["ok", "ok", calls("t"), "ok"], { ...small, maxSteps: 1 });
  await say(session, "a", "b");
  expect((await session.send(words("big", 150)).result).error.code).toBe("max_steps");
  await say(session, "c");
  expect(engine.requests.slice(2).map(labels)).toEqual([["big"], ["a", "b", "c"]]);
});

test("a message that the provider finds too large costs no history", async () => {
  const refuse = { error: new AgentError("context_overflow", "too long") };
  const { session, engine } = await open((request) => (labels(request).includes("huge") ? refuse : "ok"), {
    tokenizer,
  });
  await say(session, "a", "b");
  expect((await session.send(words("huge", 500)).result).error.code).toBe("context_overflow");
  await say(session, "c");
  expect(labels(engine.requests.at(-1))).toEqual(["a", "b", "c"]);
});

test("a result too large for the budget is cut in the prompt only", async () => {
  const { session, engine } = await open([calls("t"), "ok"], { tools: [simple("t", () => "😀".repeat(50_000))] });
  await session.chat("go");
  expect(textOf(engine.requests[1].messages[2])).toMatch(/^(😀){1000,8000}\n\[Truncated/u);
  expect(textOf(session.messages[2]).length).toBe(100_000);
});

test("a message too large to fit is a clear error, and costs no history", async () => {
  const { session, engine } = await open(() => "ok", small);
  await say(session, "a");
  const { error } = await session.send(words("huge", 500)).result;
  expect(error).toMatchObject({
    code: "context_overflow",
    message: expect.stringMatching(/needs 508 tokens.*budget is 200/),
  });
  await say(session, "b");
  expect(labels(engine.requests[1])).toEqual(["a", "b"]);
});

test("a provider's overflow trims and retries, once", async () => {
  const overflow = { error: new AgentError("context_overflow", "too long") };
  const { session, engine } = await open(["ok", "ok", overflow, "fits", overflow, overflow], { tokenizer });
  await say(session, "a", "b", "c");
  expect(engine.requests.slice(2).map(labels)).toEqual([
    ["a", "b", "c"],
    ["b", "c"],
  ]);
  expect([(await session.send("d").result).error.message, engine.requests.length]).toEqual(["too long", 6]);
});

describe("compaction", () => {
  const compaction = { instruction: "Sum up.", keepRecent: 3 };
  const summarising =
    (summary) =>
    ({ instructions }) =>
      instructions === "Sum up." ? summary : "ok";
  const stages = (events) => events.flatMap(({ type }) => type.match(/^compaction_(.*)/)?.[1] ?? []);

  test("replaces the old part with a summary, which survives reopening", async () => {
    const { agent, session, engine } = await open(summarising({ text: "GIST", usage: { outputTokens: 7 } }), {
      ...small,
      compaction,
    });
    await say(session, "a", "b", "c");
    const run = session.send(words("d"));
    expect([stages(await collect(run)), (await run.result).usage.outputTokens]).toEqual([
      ["triggered", "started", "completed"],
      7,
    ]);
    expect(textOf(engine.requests[3].messages[0])).toMatch(/^user: a w.*user: b w/s);
    await (await agent.session(session.id)).chat("e");
    expect(labels(engine.requests.at(-1))).toEqual(["Summary", "c", "d", "e"]);
    expect(lines(engine.requests.at(-1).messages)[0]).toContain("GIST");
  });

  test("falls back to eviction", async () => {
    const { session, engine } = await open(summarising({ error: new Error("down") }), { ...small, compaction });
    await say(session, "a", "b", "c");
    expect(stages(await collect(session.send(words("d"))))).toEqual(["triggered", "started", "failed"]);
    expect(labels(engine.requests.at(-1))).toEqual(["b", "c", "d"]);
  });

  test("can be asked for", async () => {
    const { session, engine } = await open(summarising("GIST"), { tokenizer });
    await say(session, "a", "b", "c");
    expect((await session.compact({ ...compaction, keepRecent: 2 }).result).status).toBe("done");
    await say(session, "d");
    expect(labels(engine.requests.at(-1))).toEqual(["Summary", "c", "d"]);
  });
});
