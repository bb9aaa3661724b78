import { readFileSync } from "node:fs";
import { createAgent } from "tabagent";
import { subagentMessages } from "tabagent/plugins";
import { exportSession, importSession } from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { expect, test } from "vitest";
import { lines, never, simple } from "./support/helpers.ts";

// Every later version must open this file as it is. Never write it again: a new format gets a file of its own.
const file = readFileSync(new URL("fixtures/format-1.json", import.meta.url), "utf8");

test("the fixture has every kind of entry", () => {
  const declared = readFileSync(new URL("../lib/core/entry.ts", import.meta.url), "utf8").matchAll(/type: "(\w+)"/g);
  expect(new Set(JSON.parse(file).entries.map(({ type }) => type))).toEqual(
    new Set(Array.from(declared, ([, type]) => type)),
  );
});

test("a session of format 1 opens whole, and carries on", async () => {
  const engine = scripted([{ calls: [{ name: "pay" }] }, "ok"]);
  const tools = [
    simple("ask", (_, { ask }) => ask("Which?")),
    simple("pay", () => "Paid again", { needsApproval: { risk: "high" } }),
    simple("job", never),
  ];
  const agent = createAgent({ engine, tools, tokenBudget: 1e5 });
  const session = await importSession(agent, file);

  expect(JSON.parse(await exportSession(agent, session.id))).toEqual(JSON.parse(file));
  expect(session.info).toMatchObject({
    title: "Everything",
    tags: ["fixture"],
    bookmarked: true,
    parent: { id: "root" },
  });
  expect([session.status, session.context, session.evicted.size, session.getState("gone")]).toEqual([
    "paused",
    "It is raining.",
    5,
    undefined,
  ]);
  expect(session.getState("todos")).toEqual([{ content: "Pay", status: "in_progress" }]);
  expect(
    session.messages.map(
      ({ error, content }) => error ?? content.map((part) => part.text ?? part.name ?? part.type).join("+"),
    ),
  ).toEqual(
    'Hi|Hello.|Pay|pay|denied|Do it, café 😀+image|Look first.+Working.+job+pay+helper+missing|Done+image|Paid|Three.|invalid|Quickly|{"ok":true}|Break|job|Done+image|Last|todo_write+pay+ask|⚡ Pay|Paid'.split(
      "|",
    ),
  );
  const { content } = session.messages[6];
  expect([content[0].meta, lines(subagentMessages(session, content[4]))]).toEqual([
    { signature: "SIG" },
    ["user: Count", "assistant: Three."],
  ]);

  expect((await session.answer(session.pending[0].id, "b").result).status).toBe("done");
  expect(lines(session.messages).slice(-4)).toEqual(["tool: b", "assistant: ", "tool: Paid again", "assistant: ok"]);
  expect(lines(engine.requests[0].messages).slice(0, 2)).toEqual([
    expect.stringContaining("The user was greeted."),
    "user: Do it, café 😀",
  ]);
});
