import { createAgent, memoryStore, textOf } from "tabagent";
import { subagent } from "tabagent/plugins";
import { inTab } from "tabagent/server";
import { scripted } from "tabagent/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { call, calls, collect, never, results, simple } from "../../e2e/support/helpers.ts";
import { served } from "../../e2e/support/served.ts";

const until = (check) => vi.waitUntil(check, { timeout: 30_000, interval: 10 });
const echoing =
  (first) =>
  ({ messages }) =>
    messages.at(-1).role === "user"
      ? first
      : messages
          .filter(({ role }) => role === "tool")
          .map((one) => one.error ?? textOf(one))
          .join();
const onServer = (name, options) => inTab(simple(name, () => "ran on the server", options));
async function watching(client) {
  const session = await client.session("s");
  const leave = session.subscribe(() => {});
  onTestFinished(leave);
  return Object.assign(session, { leave });
}

test("a call runs in the tab that made the request, and the run goes straight on", async () => {
  const input = { type: "object", properties: { n: { type: "number" } } };
  const server = served(echoing({ calls: [call("copy", { n: "2" }), call("copy", { n: 3 })] }), {
    tools: [onServer("copy", { input })],
    onAsk: () => "answered on the server",
  });
  const ran = [];
  const tab = (name) =>
    server.connect("ann", {
      tools: [
        simple("copy", ({ n }, { progress }) => progress("Half") ?? (ran.push(name) && `${name} ${n + 1}`), { input }),
      ],
    });
  await watching(tab("other"));
  const run = (await tab("own").session("s")).send("go");
  const events = await collect(run);
  expect([await run.result, ran]).toMatchObject([{ status: "done", text: "own 3,own 4", pending: [] }, ["own", "own"]]);
  expect(events.map(({ type }) => type).filter((type) => /run_|pending|tool_(start|progress)/.test(type))).toEqual([
    "run_start",
    "tool_start",
    "tool_start",
    "tool_progress",
    "tool_progress",
    "run_end",
  ]);
});

test("a call waits until a tab that has the tool is open, and then runs in one of several", async () => {
  const server = served(echoing(calls("copy")), { tools: [onServer("copy")] });
  const toolless = await server.connect().session("s");
  const run = toolless.send("go");
  await until(() => toolless.getState("serve/run")?.waitsForTab);
  expect([toolless.status, toolless.pending]).toEqual(["running", []]);
  const copy = vi.fn(() => "copied");
  const sameBrowser = { tools: [simple("copy", copy)], store: memoryStore() };
  for (const options of [sameBrowser, sameBrowser, { tools: sameBrowser.tools }])
    await watching(server.connect("ann", options));
  expect([(await run.result).text, copy.mock.calls.length]).toEqual(["copied", 1]);
});

test("the server asks for a call's approval once, and the tool can ask in the tab", async () => {
  const tool = simple("book", (_, { ask }) => ask("Which seat?"), { needsApproval: true });
  const session = await served(echoing(calls("book")), { tools: [inTab(tool)] })
    .connect("ann", { tools: [tool] })
    .session();
  const [approval] = (await session.send("go").result).pending;
  const { status, pending } = await session.answer(approval.id, "allow_once").result;
  expect([status, session.status, pending]).toMatchObject([
    "paused",
    "paused",
    [{ message: "Which seat?", callId: approval.callId }],
  ]);
  expect(await session.answer(pending[0].id, "B3").result).toMatchObject({ status: "done", text: "B3" });
});

test("a new message, or Stop, ends a call that a tab has, and the model is told that it may have run", async () => {
  const stopped = vi.fn();
  const tools = [
    simple("ask", (_, { ask }) => ask("Sure?")),
    simple("hang", (_, { signal }) => new Promise(() => signal.addEventListener("abort", stopped))),
  ];
  const session = await watching(
    served([calls("ask"), calls("hang")], { tools: tools.map((one) => inTab(one)) }).connect("ann", { tools }),
  );
  await session.send("one").result;
  const run = session.send("two");
  await until(
    async () => (await session.store.local.read((await session.store.local.list())[0].id)).at(-1).type === "start",
  );
  run.abort();
  expect((await run.result).status).toBe("aborted");
  expect([results(session).map(({ error }) => error), session.status]).toEqual([
    ["outcome_unknown", "outcome_unknown"],
    "idle",
  ]);
  await until(() => stopped.mock.calls.length);
});

test("a call that another browser took and never reported is not run again", async () => {
  const server = served(echoing(calls("pay")), { tools: [onServer("pay")] });
  const pay = vi.fn(never);
  const tools = [simple("pay", pay, { timeoutMs: Infinity })];
  const lost = server.connect("ann", { tools });
  (await lost.session("s")).send("go");
  await until(() => pay.mock.calls.length);
  lost.network.isDown = true;
  const other = await watching(server.connect("ann", { tools }));
  const now = Date.now;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + 60_000);
  onTestFinished(() => clock.mockRestore());
  await until(() => other.status === "idle");
  expect([textOf(other.messages.at(-1)), pay.mock.calls.length]).toEqual(["outcome_unknown", 1]);
  lost.network.isDown = false;
});

test("a subagent's call reaches the tab too", async () => {
  const helper = subagent({
    name: "helper",
    description: "Helps",
    agent: createAgent({ engine: scripted(echoing(calls("copy"))), tools: [onServer("copy")] }),
  });
  const server = served(echoing({ calls: [call("helper", { task: "Copy" })] }), { tools: [helper] });
  expect(await (await server.connect("ann", { tools: [simple("copy", () => "copied")] }).session()).chat("go")).toBe(
    "copied",
  );
});
