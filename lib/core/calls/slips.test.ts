import { textOf } from "tabagent";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { call, calls, collect, lines, open, results, simple } from "../../../e2e/support/helpers.ts";

/** What the tool ran with, or the correction that the model got. */
async function outcomeOf(input, written, name = "t") {
  const run = vi.fn();
  const { session } = await open([{ calls: [call(name, written)] }, "ok"], { tools: [simple("t", run, { input })] });
  await session.chat("go");
  return run.mock.calls[0]?.[0] ?? textOf(results(session)[0]);
}

describe("arguments", () => {
  const shape = z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("size"), to: z.number() }),
    z.object({ kind: z.literal("name"), to: z.string() }),
  ]);

  test.each([
    [z.number(), " -1.5", -1.5],
    [z.boolean(), "False", false],
    [z.string(), 42, "42"],
    [z.number().nullable(), "null", null],
    [z.literal([1, 2]), "2", 2],
    [z.array(z.int()), '["1", 2]', [1, 2]],
    [z.tuple([z.string(), z.number()]), [1, "2"], ["1", 2]],
    [z.object({ n: z.number(), note: z.string().optional() }), '{"n":"1","note":null}', { n: 1 }],
    [z.record(z.string(), z.number()), { a: "1" }, { a: 1 }],
    [shape, { kind: "size", to: "7" }, { kind: "size", to: 7 }],
    [z.union([z.number(), z.literal("all")]), "10", 10],
    [z.number().default(5), null, 5],
  ])("are repaired where the meaning is certain (%#)", async (schema, written, meant) => {
    expect(await outcomeOf(z.object({ v: schema }), { v: written })).toEqual({ v: meant });
  });

  test.each([
    [z.number(), "ten"],
    [z.number(), ""],
    [z.number(), "1,000"],
    [z.number(), "007"],
    [z.number(), "12345678901234567891"],
    [z.number(), null],
    [z.int(), "1.5"],
    [z.boolean(), "yes"],
    [z.string(), 1.1],
    [z.array(z.string()), "a, b"],
  ])("are corrected where it is not (%#)", async (schema, written) => {
    expect(await outcomeOf(z.object({ v: schema }), { v: written })).toMatch(/^Invalid input/);
  });

  test("that are valid stay as they are, beside one that is repaired", async () => {
    const input = z.object({ n: z.number(), either: z.union([z.number(), z.string()]), gone: z.string().nullish() });
    expect(await outcomeOf(input, { n: "1", either: "2", gone: null })).toEqual({ n: 1, either: "2", gone: null });
  });

  test("are shown repaired to a policy and to the person, after a reload too", async () => {
    const [run, seen] = [vi.fn(), []];
    const plugins = [{ name: "policy", wrapTool: (use, next) => seen.push(use.input) && next(use) }];
    const tools = [simple("pay", run, { input: z.object({ sum: z.number() }), needsApproval: true })];
    const { agent, session } = await open([{ calls: [call("Pay", { sum: "10" })] }, "ok"], { tools, plugins });
    const [pending] = (await session.send("go").result).pending;
    expect(pending).toMatchObject({ name: "pay", input: { sum: 10 } });
    await (await agent.session(session.id)).answer(pending.id, "allow_once").result;
    expect([...seen, run.mock.calls[0][0]]).toEqual(Array(3).fill({ sum: 10 }));
  });

  test.each([
    ['{"v":"a\nb\t\u0001\\"\r"}', 'a\nb\t\u0001"\r'],
    ['{}{"v":1}', 1],
    ['null {\n"v":1}', 1],
    ['{"v":1}{}', 1],
    ['{"v":"12345678901234567891"}', "12345678901234567891"],
    ['{"v":[9007199254740991,0.30000000000000004,6.02e23,1.50,-0.0]}', [2 ** 53 - 1, 0.1 + 0.2, 6.02e23, 1.5, 0]],
  ])("written as %j are read", async (written, v) => {
    expect(await outcomeOf({ type: "object" }, written)).toEqual({ v });
  });

  test.each([
    '{"v":9007199254740993}',
    '{"v":[{"id":-1234567890123450001}]}',
    '{"v":0.12345678901234567891}',
    '{"v":1e400}',
    JSON.stringify('{"v":9007199254740993}'),
    { v: 2 ** 60 },
  ])("with a number that would be rounded never reach the tool: %j", async (written) => {
    expect(await outcomeOf({ type: "object" }, written)).toMatch(/would be rounded/);
  });
});

describe("names", () => {
  async function nameRun(written, names) {
    const { session } = await open([calls(written), "ok"], { tools: names.map((name) => simple(name, () => name)) });
    await session.chat("go");
    return textOf(results(session)[0]);
  }

  test.each([
    "get_time\n",
    "getTime",
    "GET-TIME",
    "functions.get_time:0",
    "default_api:get_time",
    "get_time()",
    "get_time<|channel|>json",
  ])("%j means get_time", async (written) => expect(await nameRun(written, ["get_time", "other"])).toBe("get_time"));

  test.each([
    ["FIND", ["find", "Find"]],
    ["browser.find", ["find"]],
    ["finder", ["find"]],
  ])("%j is not guessed among %j", async (written, names) => {
    expect(await nameRun(written, names)).toMatch(/^Unknown tool/);
  });
});

describe("a tool choice, on any engine", () => {
  const tools = ["a", "b"].map((name) => simple(name, () => `ran ${name}`));

  test("none runs no tool", async () => {
    const { session } = await open([calls("a"), "ok"], { tools, toolChoice: "none" });
    await session.chat("go");
    expect(results(session).map(({ error }) => error)).toEqual(["invalid"]);
  });

  test("a name holds until that tool has been called", async () => {
    const { session } = await open([calls("a"), calls("a"), calls("b"), calls("a"), "ok"], { tools });
    await session.chat("go", { toolChoice: { name: "b" } });
    expect(results(session).map((result) => result.error ?? textOf(result))).toEqual([
      "invalid",
      "invalid",
      "ran b",
      "ran a",
    ]);
  });
});

describe("dead ends", () => {
  const tools = [simple("t", () => Promise.reject(new Error("No such row")))];

  test("the same failing call ends the run early, with its history, and `resume` goes on", async () => {
    const { session, engine } = await open([...Array(4).fill(calls("t")), "I give up."], { tools });
    const { error } = await session.send("go").result;
    expect([error.code, engine.requests.length, results(session).length]).toEqual(["tool_failed", 4, 4]);
    expect(error.message).toMatch(/same failing call to "t" 4 times.*No such row/);
    expect((await session.resume().result).text).toBe("I give up.");
  });

  test("failing calls that differ go on", async () => {
    const script = [1, 2, 3, 4, 5].map((n) => ({ calls: [call("t", { n })] }));
    expect(await (await open([...script, "ok"], { tools })).session.chat("go")).toBe("ok");
  });

  test("a blank reply is asked for again, but not for ever", async () => {
    const { session } = await open(["", { thinking: "Hm" }, " \n", "Four."]);
    expect((await session.send("go").result).error.message).toMatch(/3 empty replies/);
    expect([session.status, (await session.resume().result).text]).toEqual(["unfinished", "Four."]);
  });

  test.each(["length", "refusal", "safety"])("a reply that ends with %s comes with a warning", async (finishReason) => {
    const events = await collect((await open([{ finishReason }])).session.send("go"));
    expect(events.filter(({ type }) => type === "warning")).toMatchObject([{ code: "reply" }]);
  });
});

describe("a filtered turn", () => {
  test("leaves later prompts, after a reload too, but not what its calls did", async () => {
    const tools = [simple("mail", () => "FLAGGED"), simple("look", () => "", { idempotent: true })];
    const script = [
      "Hello.",
      { calls: [call("mail", { to: "Ada" }), call("look")] },
      { finishReason: "safety" },
      "Four.",
    ];
    const { agent, session, engine } = await open(script, { tools });
    await session.chat("Hi");
    await session.chat("Write");
    const reopened = await agent.session(session.id);
    await reopened.chat("Two and two?");
    expect(lines(engine.requests[3].messages)).toEqual([
      "user: Hi",
      "assistant: Hello.",
      expect.stringMatching(/^user: .*ran.*\n- mail \{"to":"Ada"\}$/),
      "user: Two and two?",
    ]);
    expect([reopened.messages.length, reopened.evicted.size]).toEqual([9, 5]);
  });

  test("is not the same as the model's own refusal, which stays", async () => {
    const { session, engine } = await open([{ text: "I will not.", finishReason: "refusal" }, "Because."]);
    await session.chat("Do it");
    await session.chat("Why not?");
    expect(engine.requests[1].messages).toHaveLength(3);
  });
});
