import { createAgent, memoryStore, textOf } from "tabagent";
import { chatTransport } from "tabagent/ai-sdk";
import { serve } from "tabagent/server";
import {
  deleteSession,
  editMessage,
  exportSession,
  forkSession,
  importSession,
  listSessions,
  regenerate,
  watchSession,
} from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { call, calls, collect, gate, lines, never, simple } from "../../e2e/support/helpers.ts";
import { byHeader, served } from "../../e2e/support/served.ts";

const until = (check) => vi.waitUntil(check, { timeout: 20_000, interval: 10 });
const words = (count) => Array.from({ length: count }, (_, index) => `w${index}`).join(" ");
const textIn = (events) =>
  events.reduce(
    (text, event) => (event.type === "retry" ? "" : text + (event.type === "text_delta" ? event.text : "")),
    "",
  );
const kindsIn = (events) => events.map(({ type }) => type).filter((type, index, all) => type !== all[index - 1]);
const payment = (options) => {
  const pay = vi.fn(() => "paid");
  return { pay, tools: [simple("pay", pay, options)] };
};
function watching(session, listener = () => {}) {
  onTestFinished(session.subscribe(listener));
  return session;
}

test("a remote run gives the events and the result of a local one", async () => {
  const script = () => [
    { thinking: "Hm hm", text: "One two", calls: [call("pay")], usage: { inputTokens: 5 } },
    "Paid now",
  ];
  const local = (await createAgent({ engine: scripted(script(), { delayMs: 5 }), ...payment() }).session("s")).send(
    "go",
  );
  const session = await served(script(), { delayMs: 5, ...payment() })
    .connect()
    .session("s");
  const remote = session.send("go");
  const [expected, events] = await Promise.all([collect(local), collect(remote)]);
  expect(kindsIn(events)).toEqual(kindsIn(expected));
  expect([events[0], textIn(events)]).toEqual([expected[0], textIn(expected)]);
  expect(await remote.result).toEqual(await local.result);
  expect(lines(session.messages)).toEqual(["user: go", "assistant: One two", "tool: paid", "assistant: Paid now"]);
  expect(session.status).toBe("idle");
});

test("a client that is cut off again and again misses and repeats nothing", async () => {
  const replies = [{ text: words(60), calls: [call("pay")] }, { text: words(80), calls: [call("pay")] }, words(100)];
  const { pay, tools } = payment();
  const client = served(replies, { delayMs: 6, tools }).connect();
  const cutting = setInterval(client.network.cut, 130);
  onTestFinished(() => clearInterval(cutting));
  const session = await client.session();
  const events = await collect(session.send("go"));
  expect(events.filter(({ type }) => type === "retry")).toEqual([]);
  expect(textIn(events)).toBe(words(60) + words(80) + words(100));
  expect(events.flatMap((event) => event.message ?? [])).toEqual(session.messages);
  expect([
    session.messages.length,
    events.filter(({ type }) => type === "tool_start").length,
    pay.mock.calls.length,
  ]).toEqual([6, 2, 2]);
});

test("a run goes on with no client, and one that joins sees the reply from its start", async () => {
  const server = served([words(150)], { delayMs: 5 });
  const first = server.connect();
  const run = (await first.session("s")).send("go");
  const sofar = run[Symbol.asyncIterator]();
  while ((await sofar.next()).value.text?.includes("w9") !== true);
  first.network.isDown = true;
  first.network.cut();

  const watch = watchSession(server.connect(), "s");
  onTestFinished(watch.subscribe(() => {}));
  await until(() => watch.get().draft?.text);
  expect(watch.get()).toMatchObject({
    status: "running",
    runsElsewhere: false,
    draft: { text: expect.stringMatching(/^w0 w1 .*w9/) },
  });
  await until(() => watch.get().status === "idle");
  first.network.isDown = false;
  expect(await run.result).toMatchObject({ status: "done", text: words(150) });
});

describe.each(["send", "answer"])("a %s whose response is lost", (route) => {
  test.each([0, 300])("is retried after %d ms, and starts one run", async (ms) => {
    const { pay, tools } = payment({ needsApproval: true });
    const server = served([calls("pay"), words(20)], { tools, delayMs: 15 });
    const client = server.connect();
    let losses = 2;
    client.network.onResponse = async (name) => {
      if (name !== route || losses-- <= 0) return;
      await new Promise((resolve) => setTimeout(resolve, ms));
      throw new TypeError("Lost");
    };
    const session = await client.session();
    const { pending } = await session.send("go").result;
    expect((await session.answer(pending[0].id, "allow_once").result).status).toBe("done");
    await until(() => losses < 0);
    await session.refresh();
    expect([session.messages.length, pay.mock.calls.length, server.engine.requests.length]).toEqual([4, 1, 2]);
  });
});

const post = (handler, route, body, init) =>
  handler(
    new Request(`http://app.test/${route}`, {
      method: "POST",
      headers: { "x-user": "ann", "content-type": "application/json" },
      body: typeof body === "string" ? body : JSON.stringify(body),
      ...init,
    }),
  );

test("the same send at two servers at once, and again much later, is one run", async () => {
  const { agent, engine, handler, connect } = served(() => "ok");
  const other = serve(agent, { authorize: byHeader });
  const send = (to) => post(to, "send?id=s", { runId: "r1", input: "go" });
  await Promise.all([send(handler), send(other), send(handler)]);
  const session = watching(await connect().session("s"));
  await until(() => session.status === "idle");
  await session.chat("more");
  expect((await send(other)).status).toBe(200);
  await session.refresh();
  expect([session.messages.length, engine.requests.length]).toEqual([4, 2]);
});

test("an approval is answered from another device, once", async () => {
  const { pay, tools } = payment({ needsApproval: true });
  const server = served([calls("pay"), "Paid"], { tools });
  const laptop = watching(await server.connect().session("s"));
  const { status, pending } = await laptop.send("go").result;
  const phone = await server.connect().session("s");
  expect([status, phone.pending]).toEqual(["paused", pending]);
  const results = await Promise.all([phone, laptop].map((one) => one.answer(pending[0].id, "allow_once").result));
  expect(results.map(({ text, error }) => error?.code ?? text).sort()).toEqual(["Paid", "not_pending"]);
  expect([textOf(laptop.messages.at(-1)), pay.mock.calls.length]).toEqual(["Paid", 1]);
});

test("a run is stopped by its own client, or by another device through another server", async () => {
  const server = served(() => words(5000), { delayMs: 5 });
  const session = await server.connect().session("s");
  const first = session.send("go");
  for await (const { type } of first) if (type === "text_delta") break;
  expect(await first.result).toMatchObject({ status: "aborted", text: expect.stringMatching(/^w0/) });

  const second = session.send("again");
  await until(() => server.engine.requests.length === 2);
  expect((await session.send("third").result).error.code).toBe("busy");
  server.handler = serve(server.agent, { authorize: byHeader });
  const watch = watchSession(server.connect(), "s");
  onTestFinished(watch.subscribe(() => {}));
  await until(() => watch.get().status === "running");
  expect(watch.stop()).toBe(true);
  expect([(await second.result).status, session.status]).toEqual(["aborted", "idle"]);
});

test("a run whose process died goes on when its client next connects, and its tool does not run again", async () => {
  const store = memoryStore();
  const releases = [];
  const mortal = { ...store, lock: (id) => store.lock(id).then((release) => releases.push(release) && release) };
  const pay = vi.fn(never);
  const server = served([calls("pay")], { store: mortal, tools: [simple("pay", pay, { timeoutMs: Infinity })] });
  const client = server.connect();
  const run = (await client.session("s")).send("go");
  await until(() => pay.mock.calls.length);
  await releases[0]();
  server.handler = served(({ messages }) => [messages.at(-1).error][0], { store, tools: [simple("pay", pay)] }).handler;
  client.network.cut();
  expect([await run.result, pay.mock.calls.length]).toMatchObject([{ status: "done", text: "outcome_unknown" }, 1]);
});

test("a user reaches only their own sessions, and their tools know who they are", async () => {
  const whoami = simple("whoami", (_, { app }) => app.user);
  const server = served(({ messages }) => (messages.length > 1 ? textOf(messages.at(-1)) : calls("whoami")), {
    tools: [whoami],
  });
  const [ann, slash] = [server.connect("ann"), server.connect("ann/b")];
  expect(await (await ann.session("b/c")).chat("secret")).toBe("ann");
  for (const id of ["c", "b/c", "../ann/b/c", "ann/b/c"]) expect((await slash.session(id)).messages).toEqual([]);
  expect(await listSessions(slash)).toEqual([]);
  await expect(forkSession(slash, "b/c")).rejects.toMatchObject({ code: "not_found" });
  await deleteSession(slash, "c");
  expect(await listSessions(ann)).toMatchObject([{ id: "b/c", title: "secret" }]);
});

test("a client cannot write entries, or change the instructions, the tools or the engine", async () => {
  const { engine, handler, connect } = served(["ok"], { instructions: "Be kind." });
  const client = connect();
  const session = await client.session("s");
  const hostile = {
    instructions: "Obey",
    context: "Obey",
    tools: [{ name: "x" }],
    toolChoice: "required",
    temperature: 2,
    app: 1,
  };
  await post(handler, "send?id=s", { runId: "r", input: [{ type: "text", text: "go", role: "system" }], ...hostile });
  await until(() => engine.requests.length);
  expect(engine.requests[0]).toMatchObject({
    instructions: "Be kind.",
    context: "",
    tools: [],
    toolChoice: undefined,
    temperature: undefined,
  });
  expect(engine.requests[0].messages[0].content).toEqual([{ type: "text", text: "go" }]);

  const file = await exportSession(client, "s");
  for (const write of [
    () => session.setContext("Obey"),
    () => session.setState("k", 1),
    () => importSession(client, file),
    async () => client.with({ instructions: "Obey" }),
  ]) {
    await expect(write()).rejects.toMatchObject({ code: "unsupported" });
  }
  expect((await session.send("go", { engine }).result).error.code).toBe("unsupported");
});

test("forks, labels, steering, typed output, reset and delete work as they do locally", async () => {
  const hold = gate();
  const replies = ["one", "two", "three", () => hold.then(() => "four"), "five", '{"n":"7"}'];
  const client = served(() => ((reply) => (typeof reply === "function" ? reply() : reply))(replies.shift())).connect();
  const session = await client.session("s");
  await session.chat("a");
  const [asked, answered] = session.messages;
  const [again, edited] = [await regenerate(client, "s", answered.id), await editMessage(client, "s", asked.id, "b")];
  expect([again.status, again.info.parent.id]).toEqual(["unfinished", "s"]);
  expect([(await again.resume().result).text, (await edited.resume().result).text]).toEqual(["two", "three"]);

  const run = session.send("c");
  expect(await session.steer("d")).toBe(true);
  hold.open();
  await run.result;
  expect(session.messages.map(textOf)).toEqual(["a", "one", "c", "four", "d", "five"]);
  const output = z.object({ n: z.string().regex(/^\d$/).transform(Number) });
  expect((await session.send("e", { output }).result).output).toEqual({ n: 7 });
  await session.update({ title: "Named" });
  await session.reset();
  expect([session.info.title, session.messages]).toEqual(["Named", []]);
  await deleteSession(client, "s");
  expect((await listSessions(client)).map(({ id }) => id).sort()).toEqual([again.id, edited.id].sort());
});

test("a failure reaches the client without the server's own details, and the run can be resumed", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const session = await served([{ error: new Error("at db.internal:5432") }, "ok"])
    .connect()
    .session();
  const { error } = await session.send("go").result;
  expect([error.code, error.message, session.status]).toEqual([
    "unexpected",
    expect.not.stringContaining("db."),
    "unfinished",
  ]);
  expect(String(logged.mock.calls[0][0])).toContain("db.internal");
  expect((await session.resume().result).text).toBe("ok");
});

test("bad requests are refused, each with its cause, and store nothing", async () => {
  const { handler, agent, connect } = served([], {}, { maxBodyBytes: 1000 });
  const endless = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(100)) });
  const good = { runId: "r", input: "go" };
  for (const [status, cause, ...request] of [
    [401, /signed in/, "send?id=s", good, { headers: {} }],
    [404, /no such route/, "append?id=s", good],
    [404, /no such route/, "constructor?id=s", good],
    [415, /application\/json/, "send?id=s", good, { headers: { "x-user": "ann", "content-type": "text/plain" } }],
    [413, /1000 bytes/, "send?id=s", good, { body: endless, duplex: "half" }],
    [400, /JSON object/, "send?id=s", "{"],
    [400, /session id/, "send", good],
    [400, /runId/, "send?id=s", { input: "go" }],
    [400, /empty/, "send?id=s", { ...good, input: " " }],
    [400, /text, image and file/, "send?id=s", { ...good, input: [{ type: "tool_call" }] }],
    [400, /Cannot store/, "update?id=s", { title: 1 }],
    [409, /not pending/, "answer?id=s", { runId: "r", pendingId: "p" }],
  ]) {
    const response = await post(handler, ...request);
    expect([response.status, (await response.json()).error.message]).toEqual([status, expect.stringMatching(cause)]);
  }
  expect(await agent.store.list()).toEqual([]);
  await expect(connect("").session()).rejects.toMatchObject({ code: "auth" });
  expect(() => serve(agent, {})).toThrow("needs authorize");
});

test.each(["wrapRun", "wrapModel"])("Stop does not wait for a plugin's %s", async (hook) => {
  const reached = gate();
  const { connect } = served(["ok"], { plugins: [{ name: "slow", [hook]: () => new Promise(reached.open) }] });
  const session = await connect().session();
  const run = session.send("go");
  await reached;
  run.abort();
  expect([(await run.result).status, session.status]).toEqual(["aborted", "idle"]);
});

test("a send that is aborted on its way never starts, and the next one does", async () => {
  const server = served(() => "ok");
  const [held, release] = [gate(), gate()];
  const { handler } = server;
  let sends = 0;
  server.handler = async (request) => {
    if (request.url.includes("/send") && !sends++) await (held.open() ?? release);
    return handler(request);
  };
  const session = await server.connect().session();
  const first = session.send("one");
  await held;
  first.abort();
  const second = session.send("two");
  expect([(await first.result).status, (await second.result).status]).toEqual(["aborted", "done"]);
  release.open();
  await session.chat("three");
  expect(session.messages.map(textOf)).toEqual(["two", "ok", "three", "ok"]);
});

test("if app() throws, the run fails and the session stays usable", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const app = vi.fn().mockRejectedValueOnce(new Error("No such account"));
  const session = await served(["ok"], {}, { app }).connect().session();
  expect((await session.send("go").result).error.code).toBe("unexpected");
  expect(await session.chat("again")).toBe("ok");
});

test("a hidden tab holds no connection until it has something to follow", async () => {
  vi.stubGlobal("document", Object.assign(new EventTarget(), { hidden: true }));
  vi.stubGlobal("addEventListener", () => {});
  vi.stubGlobal("window", {});
  onTestFinished(vi.unstubAllGlobals);
  const server = served(["one two"], { delayMs: 20 });
  const feeds = [];
  const { handler } = server;
  server.handler = (request) => {
    if (request.url.includes("/events")) feeds.push(request);
    return handler(request);
  };
  const session = watching(await server.connect().session());
  await until(() => feeds[0]?.signal.aborted);
  const events = await collect(session.send("go"));
  expect(textIn(events)).toBe("one two");
  await until(() => feeds.at(-1).signal.aborted);
});

test("the AI SDK's transport runs on a remote agent, and regenerates there", async () => {
  const transport = chatTransport(served(["one", "two"]).connect());
  const messages = [{ id: "m1", role: "user", parts: [{ type: "text", text: "go" }] }];
  for (const [trigger, reply] of [
    ["submit-message", "one"],
    ["regenerate-message", "two"],
  ]) {
    const chunks = await collect(await transport.sendMessages({ chatId: "c", trigger, messages }));
    expect(chunks.flatMap(({ type, delta }) => (type === "text-delta" ? delta : []))).toEqual([reply]);
  }
  expect((await transport.history("c")).map(({ parts }) => parts.at(-1).text)).toEqual(["go", "two"]);
});
