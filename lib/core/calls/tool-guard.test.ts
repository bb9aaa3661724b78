import { toolGuard } from "tabagent";
import { expect, test } from "vitest";
import { calls, open, simple } from "../../../e2e/support/helpers.ts";

const tools = [simple("look", () => "seen"), simple("pay", () => "paid", { needsApproval: true })];
const isTool = toolGuard(tools);

test("it picks out a tool's calls, results and approvals", async () => {
  const { session } = await open([calls("look", "pay")], { tools });
  await session.send("go").result;
  const items = [...session.messages, ...session.messages[1].content, ...session.pending];
  expect(items.filter((item) => isTool(item, "look"))).toEqual([session.messages[2], session.messages[1].content[0]]);
  expect(items.filter((item) => isTool(item, "pay"))).toEqual([session.messages[1].content[1], session.pending[0]]);
});

test("a call whose arguments could not be read, and a provider's tool of the same name, are not picked", () => {
  expect(isTool({ type: "tool_call", id: "1", name: "look", input: {}, error: "Not JSON" }, "look")).toBe(false);
  expect(isTool({ type: "provider_tool", id: "1", name: "look" }, "look")).toBe(false);
});
