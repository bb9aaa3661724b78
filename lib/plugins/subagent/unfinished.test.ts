import { createAgent, textOf } from "tabagent";
import { subagent } from "tabagent/plugins";
import { forkSession } from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { expect, test } from "vitest";
import { call, calls, collect, results, simple } from "../../../e2e/support/helpers.ts";

const tools = [simple("pay", () => "paid"), simple("mail", () => "sent", { needsApproval: true })];

async function delegate(script, options) {
  const child = createAgent({ engine: scripted(script), tools });
  const helper = subagent({ name: "helper", description: "Helps", agent: child, ...options });
  const agent = createAgent({
    engine: scripted([{ calls: [call("helper", { task: "work" })] }, "ok"]),
    tools: [helper],
  });
  const session = await agent.session();
  await session.send("go").result;
  return { agent, session };
}

test.each([
  ["fails", { error: new Error("Down.") }, "Down."],
  ["runs out of steps", calls("missing"), "No answer after 2 steps"],
  ["refuses", { text: "I cannot.", finishReason: "refusal" }, "It refused. I cannot."],
  ["is blocked", { finishReason: "safety" }, "safety filter"],
  ["is cut off", { text: "The first half", finishReason: "length" }, "The first half"],
])("when a child %s, the parent is told what has already run", async (_, last, reason) => {
  for (const persistent of [false, true]) {
    const { session } = await delegate([calls("pay", "pay"), last], { persistent, maxSteps: 2 });
    const [result] = results(session);
    expect(result.error).toBe("failed");
    expect(textOf(result)).toContain(reason);
    expect(textOf(result)).toContain("It had already run: pay (2 times).");
  }
});

test("a child that falls silent is asked again, and its parent is told what ran if it stays so", async () => {
  const [answered] = results((await delegate([calls("pay"), "", "Paid."])).session);
  expect([answered.error, textOf(answered)]).toEqual([undefined, "Paid."]);
  const [silent] = results((await delegate([calls("pay"), "", "", ""])).session);
  expect([silent.error, textOf(silent)]).toEqual(["failed", expect.stringMatching(/3 empty replies.*run: pay/s)]);
});

test("a parent that runs out of steps is told which tasks it gave, and what a child's calls were", async () => {
  const child = createAgent({
    engine: scripted(() => ({ calls: [{ name: "mail", input: { to: "Ada" } }] })),
    tools: [simple("mail", () => "")],
    maxSteps: 1,
  });
  const engine = scripted([{ calls: [{ name: "helper", input: { task: "Invite Ada" } }] }, "ok"]);
  const tools = [subagent({ name: "helper", description: "Helps", agent: child })];
  const session = await createAgent({ engine, tools, maxSteps: 1 }).session();
  const { messages } = (await collect(session.send("go"))).find(({ type }) => type === "rolled_back");
  await session.chat("go");
  expect(textOf(messages.at(-1))).toContain('- mail {"to":"Ada"}');
  expect(textOf(engine.requests[1].messages[0])).toMatch(/- helper .*"task":"Invite Ada"/);
});

test("a child that ran nothing is not said to have", async () => {
  const { session } = await delegate([{ error: new Error("Down.") }]);
  expect(textOf(results(session)[0])).toBe('Error: Subagent "helper" gave no answer. Down.');
});

test.each([
  [[calls("pay"), calls("mail")], "outcome_unknown"],
  [[calls("mail")], "aborted"],
])("a fork of a paused parent calls the task cancelled only if nothing ran (%#)", async (script, error) => {
  const { agent, session } = await delegate([...script, "done"]);
  expect(results(await forkSession(agent, session.id))[0].error).toBe(error);
  await session.answer(session.pending[0].id, "allow_once").result;
  expect(results(session).map(textOf)).toEqual(["done"]);
});
