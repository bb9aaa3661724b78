import { createAgent, textOf } from "tabagent";
import { scripted } from "tabagent/testing";
import { describe, expect, test } from "vitest";
import { call, calls, collect, lines, simple } from "../../../e2e/support/helpers.ts";

const words = (count) => "word ".repeat(count);
const PNG = { type: "image", source: "data:image/png;base64,iVBORw0KGgo=" };
const partsOf = ({ messages }) => messages.flatMap(({ content }) => content);
const textsOf = (request) => partsOf(request).map(({ text, input }) => text ?? JSON.stringify(input) ?? "image");

/** A session on a scripted engine that reports a token for every `density` characters, and 1,200 for an image. */
async function reporting(next, { contextWindow = 32_000, density = 4, ...options } = {}) {
  const tokensOf = (request) =>
    Math.ceil(textsOf(request).reduce((sum, text) => sum + 2 + (text === "image" ? 1200 : text.length / density), 0));
  const engine = scripted(
    (request) => ({ ...next(engine.requests.length, request), usage: { inputTokens: tokensOf(request) } }),
    { contextWindow },
  );
  const agent = createAgent({ engine, maxSteps: 1000, ...options });
  const largest = () => Math.max(...engine.requests.map(tokensOf));
  return { agent, engine, largest, session: await agent.session() };
}

/** The share of all prompt text that repeats the start of the request before. */
function repeatedShare(requests) {
  let [repeated, total] = [0, 0];
  for (const [index, texts] of requests.map(textsOf).entries()) {
    const before = index ? textsOf(requests[index - 1]) : [];
    const same = texts.findIndex((text, at) => text !== before[at]);
    repeated += texts.slice(0, same).join("").length;
    total += texts.join("").length;
  }
  return repeated / total;
}

describe("the start of the prompt stays the same", () => {
  test("over 300 turns", async () => {
    const { session, engine, largest } = await reporting((turn) => ({ text: `${turn} ${words(300)}` }));
    for (let turn = 0; turn < 300; turn++) await session.chat(`${turn} ${words(60)}`);
    expect(repeatedShare(engine.requests)).toBeGreaterThan(0.9);
    expect(largest()).toBeLessThan(28_000);
  });

  test("over 100 steps with long results, and across a reload", async () => {
    const tools = [simple("read", ({ n }) => `${n} ${words(1500)}`, { input: { type: "object" } })];
    const next = (n) => (n > 100 ? { text: "ok" } : { calls: [call("read", { n })] });
    const { agent, session, engine } = await reporting(next, { tools });
    await session.send("go", { steps: 50 }).result;
    expect((await (await agent.session(session.id)).resume().result).text).toBe("ok");
    expect(repeatedShare(engine.requests)).toBeGreaterThan(0.8);
    expect(textsOf(engine.requests[50]).slice(0, 60)).toEqual(textsOf(engine.requests[49]).slice(0, 60));
    expect(partsOf(engine.requests[100]).filter(({ type }) => type === "tool_call")).toHaveLength(100);
  });
});

test.each([2, 7])("the provider's count decides, at %i characters a token", async (density) => {
  const { session, largest } = await reporting(() => ({ text: "ok" }), { density, contextWindow: 16_000 });
  for (let turn = 0; turn < 120; turn++) await session.chat(words(200));
  expect([largest() > 11_000, largest() < 12_500]).toEqual([true, true]);
});

test("thinking that is not sent back is not counted", async () => {
  const session = await createAgent({ engine: scripted(() => ({ thinking: words(9000), text: "ok" })) }).session();
  for (const line of ["a", "b", "c"]) await session.chat(line);
  expect(session.evicted.size).toBe(0);
});

test("old images give way before any words, and the app is told", async () => {
  const { session, engine } = await reporting(() => ({ text: "ok" }), { contextWindow: 12_000 });
  const events = [];
  for (let turn = 0; turn < 12; turn++) events.push(...(await collect(session.send([`dish ${turn}`, PNG]))));
  const texts = textsOf(engine.requests.at(-1));
  expect([texts[0], texts[1], texts.at(-1), session.evicted.size]).toEqual(["dish 0", "[image omitted]", "image", 0]);
  expect(events).toContainEqual(expect.objectContaining({ type: "warning", code: "prompt" }));
  expect(session.messages[0].content[1]).toEqual(PNG);
});

test("of many images in one step, the newest stay", async () => {
  const tools = [simple("shot", () => ({ content: [PNG] }))];
  const next = (n) => (n > 1 ? { text: "ok" } : calls(...Array(30).fill("shot")));
  const { session, engine } = await reporting(next, { tools });
  await session.chat("go");
  const shown = engine.requests[1].messages.slice(2).map((result) => !textOf(result));
  expect([shown[0], shown.at(-1), shown.filter(Boolean).length > 5]).toEqual([false, true, true]);
});

test.each([
  ["text", words(2500)],
  ["lists", Array(2500).fill("word")],
])("finished calls' arguments give way, as %s", async (_, body) => {
  const next = (n) => (n > 6 ? { text: "ok" } : { calls: [call("write", { path: `part${n}`, body })] });
  const { session, engine } = await reporting(next, { contextWindow: 8000, tools: [simple("write", () => "")] });
  expect(await session.chat("go")).toBe("ok");
  expect(engine.requests[6].messages[1].content[0].input).toEqual({
    path: "part1",
    body: expect.stringContaining("Truncated"),
  });
});

test("a run with more steps than could ever fit goes on, and is told what it did", async () => {
  const next = (n) => (n > 600 ? { text: "ok" } : { calls: [call("mail", { to: n })] });
  const tools = [simple("mail", () => words(100))];
  const { session, engine, largest } = await reporting(next, { contextWindow: 8000, tools });
  expect(await session.chat("Invite them all")).toBe("ok");
  const last = engine.requests.at(-1);
  const [request, note] = lines(last.messages);
  const seen =
    textsOf(last)
      .join()
      .match(/"to":\d+/g).length + Number(/list (\d+) earlier calls/.exec(note)[1]);
  expect([request, seen, largest() < 6500]).toEqual(["user: Invite them all", 600, true]);
});

describe("a model that mails whoever it cannot see as mailed, mails each guest once", () => {
  test.each([
    ["across rollbacks", 35, {}, 1],
    ["across pauses and new messages", 35, { onMaxSteps: "pause" }, 1],
    ["in one long request", 100, { maxSteps: 200 }, 1],
    ["in one step that could never fit", 60, {}, 60],
  ])("%s", async (_, guests, options, atOnce) => {
    const mailed = [];
    const tools = [simple("mail", ({ to }) => mailed.push(to) && words(1200), { input: { type: "object" } })];
    const all = Array.from({ length: guests }, (_, n) => `guest${n}@example.com`);
    const next = (_, request) => {
      const left = all.filter((to) => !textsOf(request).join().includes(to)).slice(0, atOnce);
      return left.length ? { calls: left.map((to) => call("mail", { to, body: words(100) })) } : { text: "ok" };
    };
    const { session } = await reporting(next, {
      contextWindow: atOnce > 1 ? 4096 : 8192,
      tools,
      maxSteps: 10,
      ...options,
    });
    let text;
    for (let sends = 0; sends < 6 && text !== "ok"; sends++) ({ text } = await session.send("Invite them").result);
    expect([text, mailed]).toEqual(["ok", all]);
  });
});

test("a steering message that could never fit does not end the request", async () => {
  const tools = [simple("t", () => session.steer(words(9000)))];
  const { session } = await reporting((n) => (n > 1 ? { text: "ok" } : calls("t")), { contextWindow: 8192, tools });
  const run = session.send("go");
  expect(await collect(run)).toContainEqual(expect.objectContaining({ message: expect.stringContaining("steering") }));
  expect((await run.result).text).toBe("ok");
});
