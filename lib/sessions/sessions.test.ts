import fc from "fast-check";
import { createAgent } from "tabagent";
import * as sessions from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { afterEach, expect, test, vi } from "vitest";
import { calls, collect, lines, never, open, simple } from "../../e2e/support/helpers.ts";

const tools = [simple("t", () => ({ content: "ran", details: { é: "😀" } }))];
const script = ({ messages }) => (messages.at(-1).role === "user" ? calls("t", "t") : "ok");

async function talked(options) {
  const opened = await open(script, { tools, ...options });
  await opened.session.chat("first");
  await opened.session.chat("second");
  return opened;
}

afterEach(() => vi.useRealTimers());

test("the list shows titles, tags and times, newest first, without reading a log", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const agent = createAgent({ engine: scripted(() => "ok") });
  for (const [time, id] of [
    [1, "abc"],
    [2, "abd"],
    [3, "abc"],
  ]) {
    vi.setSystemTime(time);
    await (await agent.session(id)).chat(`About\n${id}`);
  }
  vi.setSystemTime(4);
  await (await agent.session("abd")).update({ title: "Renamed", tags: ["work"], bookmarked: true });
  const read = vi.spyOn(agent.store, "read");
  expect(await sessions.listSessions(agent)).toEqual([
    { id: "abc", title: "About abc", tags: [], bookmarked: false, createdAt: 1, updatedAt: 3, status: "idle" },
    { id: "abd", title: "Renamed", tags: ["work"], bookmarked: true, createdAt: 2, updatedAt: 2, status: "idle" },
  ]);
  expect(read).not.toHaveBeenCalled();
  expect([(await sessions.lastSession(agent)).id, (await sessions.findSession(agent, "abd")).id]).toEqual([
    "abc",
    "abd",
  ]);
  await expect(sessions.findSession(agent, "ab")).rejects.toThrow(/ambiguous.*abc, abd/);
  await expect(sessions.findSession(agent, "x")).rejects.toMatchObject({ code: "not_found" });
});

test("labels of the wrong type are refused before they are stored", async () => {
  const { agent, session } = await talked();
  await expect(session.update({ tags: "work" })).rejects.toMatchObject({ code: "invalid_input" });
  expect((await agent.session(session.id)).info.tags).toEqual([]);
});

test("reset empties a session, and a holder of a deleted one starts afresh", async () => {
  const { agent, session } = await talked();
  await session.setState("n", 1);
  await session.reset();
  expect([(await agent.session(session.id)).messages, session.getState("n")]).toEqual([[], undefined]);
  await session.chat("third");
  await sessions.deleteSession(agent, session.id);
  expect(await sessions.listSessions(agent)).toEqual([]);
  await session.chat("fourth");
  expect(lines((await agent.session(session.id)).messages)[0]).toBe("user: fourth");
});

test("a running session can be neither deleted nor reset", async () => {
  const { agent, session } = await open(never);
  const run = session.send("go");
  await expect(sessions.deleteSession(agent, session.id)).rejects.toMatchObject({ code: "busy" });
  await expect(session.reset()).rejects.toMatchObject({ code: "busy" });
  run.abort();
});

test("a fork at any message keeps calls with their results, and outlives its parent", async () => {
  const { agent, session } = await talked();
  const forks = await Promise.all(session.messages.map(({ id }) => sessions.forkSession(agent, session.id, id)));
  const { messages } = session;
  await sessions.deleteSession(agent, session.id);
  const reopened = await Promise.all(forks.map(({ id }) => agent.session(id)));
  expect(reopened.map((fork) => fork.messages)).toEqual(
    [1, 4, 4, 4, 5, 6, 9, 9, 9, 10].map((end) => messages.slice(0, end)),
  );
});

test("a fork neither runs its parent's pending call nor inherits its approvals", async () => {
  const run = vi.fn();
  const { agent, session } = await open(script, { tools: [simple("t", run, { needsApproval: true })] });
  const { pending } = await session.send("go").result;
  expect((await (await sessions.forkSession(agent, session.id)).resume().result).status).toBe("done");
  expect(run).not.toHaveBeenCalled();
  await session.answer(pending[0].id, "allow_always").result;
  expect((await (await sessions.forkSession(agent, session.id)).send("more").result).status).toBe("paused");
});

test("a request that was rolled back can be forked and finished", async () => {
  const { agent, session } = await open(script, { tools, maxSteps: 1 });
  const { messages } = (await collect(session.send("go"))).find(({ type }) => type === "rolled_back");
  const fork = await sessions.forkSession(agent.with({ maxSteps: 2 }), session.id, messages.at(-1).id);
  expect([session.messages, (await fork.resume().result).text]).toEqual([[], "ok"]);
});

test("editing and regenerating fork, and the forks form a tree", async () => {
  const { agent, session } = await talked();
  const edited = await sessions.editMessage(agent, session.id, session.messages[5].id, "changed");
  await edited.resume().result;
  const again = await sessions.regenerate(agent, edited.id, edited.messages.at(-1).id);
  const sibling = await sessions.forkSession(agent, session.id);
  expect([session, edited, again].map(({ messages }) => [lines(messages)[5], messages.length])).toEqual([
    ["user: second", 10],
    ["user: changed", 10],
    ["user: changed", 6],
  ]);
  const all = [session, edited, again, sibling];
  const [a, b, c, d] = all.map(({ id }) => `first (${id.slice(0, 8)})`);
  const render = (list) => sessions.renderTree(sessions.sessionTree(list.map(({ info }) => info)));
  expect(render(all)).toBe(`${a}\n├─ ${b}\n│  └─ ${c}\n└─ ${d}`);
  expect(render(all.slice(1))).toBe(`${b}\n└─ ${c}\n${d}`);
});

test("export and import lose nothing, however the file was saved, and overwrite nothing", async () => {
  const { agent, session } = await talked();
  await session.update({ tags: ["日本"] });
  const json = await sessions.exportSession(agent, session.id);
  const pretty = `\ufeff${JSON.stringify(JSON.parse(json), null, 2).replaceAll("\n", "\r\n")}`;
  const utf16 = Buffer.from(pretty, "utf16le");
  for (const file of [
    json,
    pretty,
    new Blob([pretty]),
    utf16,
    Buffer.from(utf16).swap16(),
    Buffer.from(json, "utf16le"),
  ]) {
    const elsewhere = createAgent({ engine: scripted([]) });
    const imported = await sessions.importSession(elsewhere, file);
    expect([await sessions.exportSession(elsewhere, session.id), imported.info]).toEqual([json, session.info]);
  }
  const copy = await sessions.importSession(agent, json);
  expect([copy.id === session.id, copy.messages]).toEqual([false, session.messages]);
});

test.each([
  ["{", "invalid_input"],
  ['{"id":"a"}', "invalid_input"],
  ['{"kind":"tabagent-session","id":"a","entries":[{"type":"stop","at":1}]}', "damaged"],
  ['{"kind":"tabagent-session","id":"a","entries":[{"type":"session","format":9,"at":1}]}', "newer_format"],
])("importing %s fails with %s and stores nothing", async (file, code) => {
  const { agent } = await open([]);
  await expect(sessions.importSession(agent, file)).rejects.toMatchObject({ code });
  expect(await agent.store.list()).toEqual([]);
});

test("an import with any one value replaced is either refused cleanly, or opens and works", async () => {
  const { agent, session } = await talked();
  await session.update({ title: "T", tags: ["a"] });
  await session.setState("k", { a: 1 });
  const json = await sessions.exportSession(agent, session.id);
  const places = (node, path = []) =>
    node && typeof node === "object"
      ? Object.keys(node).flatMap((key) => [[...path, key], ...places(node[key], [...path, key])])
      : [];
  const values = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom(undefined, "__proto__", "tool", "assistant", "reset", "rollback"),
  );
  const outcomes = new Set();
  const property = fc.asyncProperty(fc.constantFrom(...places(JSON.parse(json))), values, async (path, value) => {
    const file = JSON.parse(json);
    path.slice(0, -1).reduce((node, key) => node[key], file)[path.at(-1)] = value;
    const elsewhere = createAgent({ engine: scripted(() => "ok") });
    const imported = await sessions.importSession(elsewhere, JSON.stringify(file)).catch((error) => error);
    outcomes.add(imported.code ?? "opened");
    if (imported.code) return void expect(await elsewhere.store.list()).toEqual([]);
    expect(sessions.exportHtml(imported)).toContain("<h1>");
    expect(await imported.chat("again")).toBe("ok");
  });
  await fc.assert(property, { seed: 3, numRuns: 3000 });
  expect([...outcomes].filter((code) => code !== "newer_format").sort()).toEqual([
    "damaged",
    "invalid_input",
    "opened",
  ]);
});

test("an import that is too large or too deep is refused", async () => {
  const { agent } = await open([]);
  const deep = `{"kind":"tabagent-session","id":"a","entries":[{"at":1,"x":${"[".repeat(1e5)}${"]".repeat(1e5)}}]}`;
  await expect(sessions.importSession(agent, deep)).rejects.toThrow(/nested too deeply/);
  await expect(sessions.importSession(agent, new Uint8Array(256_000_001))).rejects.toThrow(/over 256 MB/);
});
