import { exportSession, importSession } from "tabagent/sessions";
import { expect, test } from "vitest";
import { calls, lines, open, simple } from "../../../e2e/support/helpers.ts";

const nestedText = (depth) => "[".repeat(depth) + "]".repeat(depth);
const nested = (depth) => JSON.parse(nestedText(depth));
const TOO_DEEP = { code: "invalid_input", message: expect.stringContaining("nested too deeply") };

test("the deepest state that can be stored can be imported", async () => {
  const { agent, session } = await open([]);
  await expect(session.setState("a", nested(255))).rejects.toMatchObject(TOO_DEEP);
  await session.setState("a", nested(254));
  expect((await importSession(agent, await exportSession(agent, session.id))).getState("a")).toEqual(nested(254));
});

test("a checkpoint or an answer that is too deep is refused, and the question stays open", async () => {
  const saving = await open([calls("t")], { tools: [simple("t", (_, tool) => tool.saveCheckpoint(nested(300)))] });
  expect((await saving.session.send("go").result).error).toMatchObject(TOO_DEEP);

  const { session } = await open([calls("t"), "ok"], { tools: [simple("t", (_, { ask }) => ask("Which?"))] });
  const [{ id }] = (await session.send("go").result).pending;
  expect((await session.answer(id, nested(300)).result).error).toMatchObject(TOO_DEEP);
  expect((await session.answer(id, "this").result).text).toBe("ok");
});

test("state that is not JSON is refused with an AgentError", async () => {
  const { session } = await open([]);
  const cycle = {};
  cycle.self = cycle;
  for (const value of [cycle, 1n, nested(100_000)]) {
    await expect(session.setState("a", value)).rejects.toMatchObject({ name: "AgentError", code: "invalid_input" });
  }
  expect(await session.store.read(session.id)).toEqual([]);
});

test("typed output that is too deep gets a correction that says so", async () => {
  const { session } = await open([nestedText(200), "[]"]);
  expect((await session.send("go", { output: { type: "array" } }).result).output).toEqual([]);
  expect(lines(session.messages)[2]).toContain("nested too deeply");
});
