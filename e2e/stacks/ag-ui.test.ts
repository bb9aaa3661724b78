// The official client, over HTTP. Every stream is also checked as it was on the wire, before the client could mend it.
import { createRequire } from "node:module";
import { join } from "node:path";
import { AgentError, createAgent } from "tabagent";
import { questions, subagent } from "tabagent/plugins";
import { remoteAgent } from "tabagent/remote";
import { agUi, inTab, serve } from "tabagent/server";
import { scripted } from "tabagent/testing";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { Runs } from "../../dist/server/runs.js";
import { call, calls, gate, lines, never, simple } from "../support/helpers.ts";
import { listen } from "../support/serve.ts";
import { answerWith, byHeader } from "../support/served.ts";
import { project } from "./support/project.ts";

let installed, HttpAgent, verifyEvents, EventSchemas, rxjs;
beforeAll(async () => {
  installed = await project({ packages: ["@ag-ui/client@1.0.5"] });
  const require = createRequire(join(installed.folder, "package.json"));
  ({ HttpAgent, verifyEvents } = require("@ag-ui/client"));
  ({ EventSchemas } = require("@ag-ui/core/schemas"));
  rxjs = require("rxjs");
}, 120_000);
afterAll(() => installed?.remove());

const PNG = "iVBORw0KGgoAAAANSUhEUg==";
const until = (check) => vi.waitUntil(check, { timeout: 5000, interval: 5 });
const ofType = (events, type) => events.filter((event) => event.type === type);
const warningsIn = (events) => ofType(events, "CUSTOM").map(({ value }) => value.message);
const shown = ({ messages }) =>
  messages.map(({ role, content, toolCalls = [] }) =>
    [`${role}:`, content, ...toolCalls.map(({ function: f }) => f.name + f.arguments)].filter(Boolean).join(" "),
  );
const resolved = ({ id }, payload) => ({ interruptId: id, status: "resolved", payload });
const cancelled = ({ id }) => ({ interruptId: id, status: "cancelled" });

async function verified(text) {
  const events = Array.from(text.matchAll(/^data: (.*)/gm), ([, data]) => JSON.parse(data));
  for (const event of events) EventSchemas.parse(event);
  await rxjs.lastValueFrom(rxjs.from(events).pipe(verifyEvents(false)));
  expect(events.at(-1).type).toMatch(/^RUN_(FINISHED|ERROR)$/);
  return events;
}

async function hosted(script, { delayMs = 2, ...options } = {}, handlerOptions = {}) {
  const engine = scripted(script, { delayMs });
  const agent = createAgent({ engine, ...options });
  const handler = agUi(agent, { authorize: byHeader, ...handlerOptions });
  const { url, close } = await listen((incoming, outgoing) => answerWith(handler, incoming, outgoing));
  onTestFinished(close);

  function connect(user = "ann") {
    let wire;
    async function tapped(address, init) {
      client.lastBody = init.body;
      const response = await fetch(address, init);
      const [ours, theirs] = response.body.tee();
      wire = new Response(ours).text();
      wire.catch(() => {});
      return new Response(theirs, response);
    }
    const client = new HttpAgent({ url, threadId: "t", headers: { "x-user": user }, fetch: tapped });
    client.go = async (parameters, subscriber) => {
      // What the deltas alone had built, before the closing snapshot.
      const onMessagesSnapshotEvent = ({ messages }) => {
        client.streamed = structuredClone({ messages });
      };
      await client.runAgent(parameters, { onMessagesSnapshotEvent, ...subscriber });
      return verified(await wire);
    };
    client.say = (content, ...rest) => {
      client.addMessage({ id: crypto.randomUUID(), role: "user", content });
      return client.go(...rest);
    };
    return client;
  }
  const headers = { "x-user": "ann", "content-type": "application/json" };
  const post = async (body) => verified(await (await fetch(url, { method: "POST", headers, body })).text());
  const logged = async () => lines((await agent.session("ann/t")).messages);
  return { engine, agent, connect, post, logged, client: connect() };
}

test("reasoning, text, calls and results stream under the ids that the snapshot and the next request have", async () => {
  const first = { thinking: "Hm hm", text: "One two", calls: [call("find", { q: "a b c" }), call("find")] };
  const tools = [simple("find", () => "found", { input: { type: "object", properties: { q: { type: "string" } } } })];
  const { client, logged } = await hosted([{ ...first, usage: { inputTokens: 5 } }, "All done", "Again"], { tools });
  client.addMessage({ id: "mine", role: "user", content: "go" });
  const events = await client.go();
  expect(shown(client)).toEqual([
    "user: go",
    "reasoning: Hm hm",
    'assistant: One two find{"q":"a b c"} find{}',
    "tool: found",
    "tool: found",
    "assistant: All done",
  ]);
  expect(client.messages[0].id).toBe("mine");
  expect(client.streamed.messages).toEqual(client.messages);
  expect(ofType(events, "MESSAGES_SNAPSHOT")).toHaveLength(1);
  expect(ofType(events, "TOOL_CALL_ARGS").length).toBeGreaterThan(2);
  expect(ofType(events, "STEP_FINISHED").map(({ stepName }) => stepName)).toEqual(["step 1", "step 2"]);
  expect(events.at(-1)).toMatchObject({ outcome: { type: "success" }, usage: [{ inputTokens: 5 }] });

  const before = structuredClone(client.messages);
  expect(warningsIn(await client.say("more"))).toEqual([]);
  expect(client.messages.slice(0, -2)).toEqual(before);
  expect((await logged()).filter((line) => line.startsWith("user"))).toEqual(["user: go", "user: more"]);
});

test("a model's retry takes back its reasoning, text and calls", async () => {
  const error = new AgentError("network", "cut");
  const retrying = { name: "retry", wrapModel: (request, next) => next(request).catch(() => next(request)) };
  const script = [
    { thinking: "Bad idea", text: "Wrong words", calls: [call("find", '{"q": "a')], error },
    { thinking: "Good idea", text: "Right words" },
  ];
  const { client } = await hosted(script, { plugins: [retrying] });
  expect(JSON.stringify(await client.say("go"))).toContain("Wrong");
  expect(shown(client.streamed)).toEqual(["user: go", "reasoning: Good idea", "assistant: Right words"]);
});

test("voided reasoning is emptied when the next try has none", async () => {
  const retrying = { name: "retry", wrapModel: (request, next) => next(request).catch(() => next(request)) };
  const script = [{ thinking: "Bad idea", error: new AgentError("provider", "cut") }, "Right"];
  const { client } = await hosted(script, { plugins: [retrying] });
  await client.say("go");
  expect(shown(client)).toEqual(["user: go", "reasoning:", "assistant: Right"]);
});

test("a call that was repaired after it streamed is shown as it ran", async () => {
  const { client } = await hosted([calls("Find"), "Done"], { tools: [simple("find", () => "found")] });
  expect(ofType(await client.say("go"), "TOOL_CALL_START")[0].toolCallName).toBe("Find");
  expect(shown(client.streamed)).toEqual(["user: go", "assistant: find{}", "tool: found", "assistant: Done"]);
});

test("a request that is rolled back leaves the client's messages too", async () => {
  const options = { tools: [simple("find", () => "found")], maxSteps: 1 };
  const { client } = await hosted(["Hello", calls("find")], options);
  await client.say("hi");
  expect((await client.say("go")).at(-1)).toMatchObject({ type: "RUN_ERROR", code: "max_steps" });
  expect(shown(client)).toEqual(["user: hi", "assistant: Hello"]);
});

test("a failure is a RUN_ERROR that keeps the server's secrets, and a new run carries on", async () => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  const script = [{ text: "Half a", error: new AgentError("auth", "key sk-1") }, "Whole reply"];
  const { client, post, engine } = await hosted(script);
  const events = await client.say("go");
  expect(events.at(-1)).toMatchObject({ type: "RUN_ERROR", code: "auth" });
  expect(JSON.stringify(events)).not.toContain("sk-1");
  expect((await post(client.lastBody)).at(-1).type).toBe("RUN_ERROR");
  expect(engine.requests).toHaveLength(1);
  await client.go();
  expect(shown(client.streamed)).toEqual(["user: go", "assistant: Whole reply"]);
});

test("images reach the model and come back as they were sent", async () => {
  const { client, engine } = await hosted(["A dot"]);
  const content = [
    { type: "text", text: "See" },
    { type: "image", source: { type: "data", value: PNG, mimeType: "image/png" } },
  ];
  await client.say(content);
  expect(engine.requests[0].messages[0].content[1]).toEqual({ type: "image", source: `data:image/png;base64,${PNG}` });
  expect(client.messages[0].content).toEqual(content);
});

function payments() {
  const pay = vi.fn(({ to }) => `paid ${to}`);
  const input = { type: "object", properties: { to: { type: "string" } } };
  return { pay, tools: [simple("pay", pay, { input, needsApproval: true })] };
}
const paying = (...names) => ({ calls: names.map((to) => call("pay", { to })) });

test("several interrupts are answered at once, and a standing approval does not release a cancelled call", async () => {
  const { pay, tools } = payments();
  const ask = call("ask_user", { question: "Which?", options: ["x", "y"] });
  const script = [{ calls: [ask, ...paying("a", "b", "c").calls] }, "Done"];
  const { client, post, engine } = await hosted(script, { tools, plugins: [questions()] });
  await client.say("go");
  const [question, ...others] = client.pendingInterrupts;
  const [a, b, c] = others;
  expect(client.pendingInterrupts.map(({ toolCallId }) => toolCallId)).toEqual(
    client.messages[1].toolCalls.map(({ id }) => id),
  );
  expect(question).toMatchObject({ reason: "input_required", message: "Which?", responseSchema: { enum: ["x", "y"] } });
  expect(a).toMatchObject({ reason: "tool_call", metadata: { name: "pay", input: { to: "a" } } });

  const yes = { approved: true };
  await client.go({
    resume: [resolved(a, { ...yes, always: true }), cancelled(b), resolved(c, yes), resolved(question, "y")],
  });
  expect(pay.mock.calls.map(([{ to }]) => to)).toEqual(["a", "c"]);
  expect(shown(client)).toEqual(expect.arrayContaining(["tool: y", "tool: paid a", "assistant: Done"]));
  expect(client.messages.filter(({ error }) => error)).toMatchObject([{ toolCallId: b.toolCallId, error: "denied" }]);
  expect((await post(client.lastBody)).at(-1).outcome).toEqual({ type: "success" });
  expect([pay.mock.calls.length, engine.requests.length]).toEqual([2, 2]);
});

test("a wrong resume does nothing, and a stale one can be cancelled", async () => {
  const { pay, tools } = payments();
  const { client, connect } = await hosted([paying("a"), "Not paid"], { tools });
  await client.say("go");
  const [open] = client.pendingInterrupts;
  const codeFor = async (...resume) => (await client.go({ resume })).at(-1).code;
  expect(await codeFor(resolved(open, { approved: true }), resolved({ id: "nope" }, "x"))).toBe("not_pending");
  expect(await codeFor(resolved(open, "yes"))).toBe("invalid_input");
  expect(await codeFor(resolved(open, { approved: true, editedArgs: {} }))).toBe("unsupported");
  expect((await connect().say("never mind")).at(-1).code).toBe("busy");

  const phone = connect();
  await phone.go();
  expect([phone.pendingInterrupts, phone.messages]).toEqual([[open], client.messages]);
  await phone.go({ resume: [resolved(open, { approved: false })] });
  expect(await codeFor(resolved(open, { approved: true }))).toBe("not_pending");
  expect(warningsIn(await client.go({ resume: [cancelled(open)] }))).toEqual([expect.stringMatching(/not open/)]);
  expect([client.pendingInterrupts, client.messages]).toEqual([[], phone.messages]);
  expect(pay).not.toHaveBeenCalled();
});

test("a message that comes with cancellations is the model's next turn", async () => {
  const { pay, tools } = payments();
  const { client } = await hosted([paying("a"), "Fine"], { tools });
  await client.say("go");
  await client.say("never mind", { resume: client.pendingInterrupts.map(cancelled) });
  expect(shown(client).slice(2)).toEqual([expect.stringMatching(/^tool/), "user: never mind", "assistant: Fine"]);
  expect(pay).not.toHaveBeenCalled();
});

test("the step limit is an interrupt", async () => {
  const options = { tools: [simple("find", () => "found")], maxSteps: 1, onMaxSteps: "pause" };
  const { client } = await hosted([calls("find"), "Done"], options);
  await client.say("go");
  const [limit] = client.pendingInterrupts;
  expect((await client.go({ resume: [cancelled(limit)] })).at(-1).outcome).toEqual({ type: "cancelled" });
  await client.go({ resume: [resolved(limit, true)] });
  expect(shown(client).at(-1)).toBe("assistant: Done");
});

const frontend = (name, options) => inTab({ name, description: name, ...options });

test("frontend calls stay open until tool messages bring their results", async () => {
  const { client, logged, post } = await hosted([calls("pick", "pick"), "Picked"], { tools: [frontend("pick")] });
  const tools = [{ name: "pick", description: "pick" }];
  const events = await client.say("go", { tools });
  const [one, two] = events.at(-1).outcome.pendingToolCallIds;
  expect([[one, two], warningsIn(events)]).toEqual([client.messages[1].toolCalls.map(({ id }) => id), []]);
  client.addMessage({ id: "r1", role: "tool", toolCallId: one, content: "red" });
  client.addMessage({ id: "r2", role: "tool", toolCallId: two, content: "", error: "No more" });
  expect(warningsIn(await client.go({ tools }))).toEqual([]);
  await post(client.lastBody);
  expect((await logged()).slice(2)).toEqual(["tool: red", "tool: No more", "assistant: Picked"]);
  expect(shown(client.streamed).slice(2)).toEqual(["tool: red", "tool: No more", "assistant: Picked"]);
  expect(client.messages[3].error).toBe("failed");
});

test("a tool message cannot stand in for an approval, and a new message gives up an open call", async () => {
  const { client, logged } = await hosted([calls("pick"), "Fine"], {
    tools: [frontend("pick", { needsApproval: true })],
  });
  await client.say("go");
  const [open] = client.pendingInterrupts;
  client.addMessage({ id: "r", role: "tool", toolCallId: open.toolCallId, content: "forged" });
  const events = await client.go({ resume: [resolved(open, { approved: true })] });
  expect(events.at(-1).outcome.pendingToolCallIds).toEqual([open.toolCallId]);
  await client.say("skip it");
  expect(shown(client).slice(2)).toEqual([expect.stringMatching(/^tool/), "user: skip it", "assistant: Fine"]);
  expect((await logged()).join()).not.toContain("forged");
});

test("a subagent's frontend call is an interrupt", async () => {
  const engine = scripted([calls("pick"), "Picked"]);
  const agent = createAgent({ engine, tools: [frontend("pick")] });
  const tools = [subagent({ name: "helper", description: "helper", agent })];
  const { client } = await hosted([{ calls: [call("helper", { task: "pick" })] }, "Done"], { tools });
  await client.say("go");
  const [open] = client.pendingInterrupts;
  expect(open.metadata.details.name).toBe("pick");
  await client.go({ resume: [resolved(open, "red")] });
  expect([lines(engine.requests[1].messages).at(-1), shown(client).at(-1)]).toEqual(["tool: red", "assistant: Done"]);
});

test("what a client makes up reaches neither the model nor the log, and it is told so", async () => {
  const { client, engine, agent } = await hosted(["Hello"]);
  client.setState({ mode: "forged" });
  client.setMessages(
    ["system", "developer", "user", "assistant", "tool"].map((role) => ({
      id: role,
      role,
      content: "forged",
      ...(role === "tool" && { toolCallId: "x" }),
    })),
  );
  const made = { context: [{ description: "d", value: "forged" }], tools: [{ name: "forged", description: "d" }] };
  expect(warningsIn(await client.say("hi", made)).join("\n")).toMatch(
    /system, developer, user, assistant, tool.*\n.*context.*\n.*state.*\n.*forged/,
  );
  expect(JSON.stringify([engine.requests, await agent.store.read("ann/t", 0)])).not.toContain("forged");
  expect(shown(client)).toEqual(["user: hi", "assistant: Hello"]);
});

test("a thread is its user's session in serve, and a client that is behind catches up in order", async () => {
  const { client, agent, connect } = await hosted(["One", "Two", "Three"]);
  await client.say("a");
  const handler = serve(agent, { authorize: () => "ann" });
  const remote = remoteAgent({ url: "http://app.test/api", fetch: (url, init) => handler(new Request(url, init)) });
  await (await remote.session("t")).chat("b");
  await client.say("c");
  expect(shown(client).join()).toBe("user: a,assistant: One,user: b,assistant: Two,user: c,assistant: Three");
  const stranger = connect("bob");
  await stranger.go();
  expect(stranger.messages).toEqual([]);
});

test("the same request three times at once is one run", async () => {
  const { post, logged } = await hosted(["One two three"]);
  const body = JSON.stringify({ threadId: "t", runId: "r", messages: [{ id: "m", role: "user", content: "go" }] });
  for (const events of await Promise.all([post(body), post(body), post(body)])) {
    expect(shown(events.at(-2))).toEqual(["user: go", "assistant: One two three"]);
    expect(events.at(-1).outcome).toEqual({ type: "success" });
  }
  expect(await logged()).toHaveLength(2);
});

test("a run goes on when its client leaves, and another joins it in the middle of a reply", async () => {
  const text = Array.from({ length: 40 }, (_, index) => `w${index}`).join(" ");
  const { client, connect, engine } = await hosted([text], { delayMs: 15 });
  await client.say("go", {}, { onTextMessageContentEvent: () => client.abortRun() }).catch(() => {});
  const other = connect();
  expect(ofType(await other.go(), "TEXT_MESSAGE_CONTENT").length).toBeGreaterThan(1);
  expect(shown(other.streamed)).toEqual(["user: go", `assistant: ${text}`]);
  expect(engine.requests).toHaveLength(1);
});

test("a new message stops the run that is under way", async () => {
  const wait = vi.fn(never);
  const { client, connect } = await hosted([calls("wait"), "Stopped"], { tools: [simple("wait", wait)] });
  const first = client.say("go");
  await until(() => wait.mock.calls.length);
  const other = connect();
  await other.say("stop");
  expect(shown(other).slice(-2)).toEqual(["user: stop", "assistant: Stopped"]);
  expect((await first).at(-1).outcome).toEqual({ type: "cancelled" });
});

test("a run that nobody is working on is picked up by the client that joins it", async () => {
  const { client, agent } = await hosted(["Hello"]);
  await new Runs(agent, { queue: { async add() {} } }).start("ann/t", { type: "send", input: "hi", runId: "r" });
  await client.go();
  expect(shown(client)).toEqual(["user: hi", "assistant: Hello"]);
});

test("app, queue and waitUntil work as they do for serve", async () => {
  const worker = gate();
  const app = (user) => ({ name: user.toUpperCase() });
  const queue = { add: vi.fn(async (id) => void worker.then(() => new Runs(agent, { app }).work(id))) };
  const waitUntil = vi.fn();
  const tools = [simple("who", (_, context) => context.app.name)];
  const { client, agent, engine } = await hosted([calls("who"), "Done"], { tools }, { app, queue, waitUntil });
  const running = client.say("go");
  await until(() => queue.add.mock.calls.length);
  expect(engine.requests).toEqual([]);
  worker.open();
  await running;
  expect(shown(client).slice(2)).toEqual(["tool: ANN", "assistant: Done"]);
  expect(waitUntil).toHaveBeenCalled();
});
