import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { createAgent } from "tabagent";
import { fileStore } from "tabagent/node";
import { subagentMessages } from "tabagent/plugins";
import { postgresStore } from "tabagent/postgres";
import { exportSession, importSession } from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { expect, onTestFinished, test } from "vitest";
import { lines, never, simple } from "../support/helpers.ts";
import { entries, file, id, info } from "../support/sessions/format-1.ts";
import { scratchFolder } from "../support/sessions/stores.ts";

const second = readFileSync(new URL("../fixtures/format-2.json", import.meta.url), "utf8");

test("the fixtures have every kind of entry", () => {
  const declared = readFileSync(new URL("../../lib/core/log/entry.ts", import.meta.url), "utf8").matchAll(
    /type: "(\w+)"/g,
  );
  const all = [...entries, ...JSON.parse(second).entries];
  expect(new Set(all.map(({ type }) => type))).toEqual(new Set(Array.from(declared, ([, type]) => type)));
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

test("a log of format 1 is kept as it is, and marked as format 2 once its conversation goes on", async () => {
  const agent = createAgent({ engine: scripted(["ok", "ok"]), tokenBudget: 1e5 });
  const session = await importSession(agent, file);
  const { createdAt, parent } = session.info;
  await session.chat("More");
  await (await agent.session(session.id)).chat("And more");
  const log = await agent.store.read(session.id);
  expect(log.slice(0, entries.length)).toEqual(entries);
  expect(log.flatMap(({ format }, index) => (format ? [[index, format]] : []))).toEqual([
    [0, 1],
    [entries.length, 2],
  ]);
  expect((await agent.session(session.id)).info).toMatchObject({ createdAt, parent });
});

test("a session of format 2 opens whole, and carries on", async () => {
  const engine = scripted(["ok"]);
  const agent = createAgent({ engine });
  const session = await importSession(agent, second);
  expect(JSON.parse(await exportSession(agent, session.id))).toEqual(JSON.parse(second));
  expect(session.messages[1]).toMatchObject({
    server: "s1",
    finishReason: "paused",
    usage: { cacheWriteTokens: 3, cost: 0.5 },
    content: [{ type: "provider_tool", name: "web_search" }],
  });
  expect(session.messages[2].content).toMatchObject([{ citations: [{ title: "Weather" }] }, { type: "image" }]);
  await session.chat("Next");
  expect(lines(engine.requests[0].messages)).toEqual([
    "user: Weather?",
    "assistant: ",
    "assistant: It snows.[image omitted]",
    expect.stringContaining('mail {"to":"Bo"}'),
    expect.stringContaining('mail {"to":"Ada"}'),
    "user: Next",
  ]);
});

// These lay the session out with none of the stores' code, as users' disks have it. IndexedDB's is in its own spec.
async function expectToOpen(store) {
  expect([await store.list(), await store.read(id)]).toEqual([[info], entries]);
  await (await createAgent({ engine: scripted([]), store }).session(id)).setContext("more");
  expect(await store.read(id, entries.length)).toMatchObject([{ type: "context", text: "more" }]);
}

test("a folder of format 1 opens", async () => {
  const folder = scratchFolder();
  const path = join(folder, "s5qza594bcwee5vd-1a33e7564575b0d4626d004bac6d2c63");
  const log = entries.map((entry) => `${JSON.stringify(entry)}\n`).join("");
  writeFileSync(`${path}.jsonl`, log);
  writeFileSync(`${path}.json`, JSON.stringify({ length: entries.length, bytes: Buffer.byteLength(log), info }));
  await expectToOpen(fileStore(folder));
});

test("tables of format 1 open", async () => {
  const database = new PGlite();
  onTestFinished(() => database.close());
  await database.exec(`
    create table tabagent_sessions (id text primary key, length integer not null, info text not null);
    create table tabagent_entries (
      session_id text not null references tabagent_sessions on delete cascade,
      position integer not null, entry text not null, primary key (session_id, position)
    )`);
  await database.query("insert into tabagent_sessions values ($1, $2, $3)", [id, entries.length, JSON.stringify(info)]);
  for (const [position, entry] of entries.entries()) {
    await database.query("insert into tabagent_entries values ($1, $2, $3)", [id, position, JSON.stringify(entry)]);
  }
  await expectToOpen(postgresStore(database));
});
