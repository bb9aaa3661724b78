import { AgentError, createAgent } from "tabagent";
import { fallback, models } from "tabagent/models";
import { scripted } from "tabagent/testing";
import { describe, expect, test, vi } from "vitest";
import { call, collect, lines, simple } from "../../../e2e/support/helpers.ts";
import { PNG } from "../../../e2e/support/image.ts";
import { ANTHROPIC, CHAT, GEMINI, PROTOCOLS, serve, talk } from "../../../e2e/support/providers/protocols.ts";

const tools = [simple("t", ({ n }) => `result ${n}`, { input: { type: "object" } })];
const working = (n) => ({
  thinking: `thought ${n}`,
  text: `step ${n}`,
  calls: [call("t", { n }), call("t", { n: -n })],
});
const image = { type: "image", source: PNG };

describe("switching", () => {
  const sides = [...PROTOCOLS, { ...GEMINI, name: "gemini 2.5", model: "gemini-2.5-flash" }];
  const pairs = sides.flatMap((from) => sides.filter((to) => to !== from).map((to) => ({ from, to })));

  test.each(pairs)(
    "from $from.name to $to.name and back, within a tool turn and between requests",
    async ({ from, to }) => {
      const first = await talk(from, [working(1), working(3), { thinking: "thought 3", text: "end 1" }], {
        tools,
        thinking: "low",
      });
      const second = await serve(to, [working(2), working(4), { text: "end 2" }]);
      const { session } = first;
      await session.send(["one", image], { steps: 1 }).result;
      await session.resume({ steps: 1, engine: second.engine }).result;
      expect((await session.resume().result).text).toBe("end 1");
      const switched = await first.agent.with({ engine: second.engine }).session(session.id);
      expect(await switched.chat("two")).toBe("end 2");
      expect(await session.chat("three")).toBe("ok");

      for (const [{ requests }, foreign] of [
        [first, /thought [24]/],
        [second, /thought [13]/],
      ]) {
        const sent = JSON.stringify(requests.at(-1));
        expect(sent.match(/(step|result) -?\d/g)).toEqual(
          [1, 2, 3, 4].flatMap((n) => [`step ${n}`, `result ${n}`, `result -${n}`]),
        );
        expect(sent).toContain(PNG);
        expect(sent).not.toMatch(foreign);
      }
    },
  );

  test.each(PROTOCOLS)("from an engine with no wire ids, as a local one is, to $name and back", async (protocol) => {
    const session = await createAgent({ engine: scripted([working(1), "end"]), tools, thinking: "low" }).session();
    const { engine, requests } = await serve(protocol, [working(2)]);
    await session.send("go", { steps: 1 }).result;
    await session.resume({ steps: 1, engine }).result;
    expect([(await session.resume().result).text, JSON.stringify(requests).includes("result -1")]).toEqual([
      "end",
      true,
    ]);
  });
});

describe("models", () => {
  test("it names each protocol, compatible servers and the app's own engines", async () => {
    const servers = await Promise.all(PROTOCOLS.map((protocol) => serve(protocol)));
    const local = vi.fn(() => scripted(() => "ok"));
    const model = models({
      ...Object.fromEntries(PROTOCOLS.map(({ name }, at) => [name, { baseURL: servers[at].baseURL }])),
      router: { baseURL: servers[0].baseURL },
      local,
    });
    const session = await createAgent({ engine: model("local/org/tiny") }).session();
    const names = PROTOCOLS.map(({ name }) => `${name}/m`);
    for (const name of [...names, "router/org/m", "local/org/tiny"]) await session.chat("go", { engine: model(name) });
    expect(session.messages.flatMap((message) => message.model ?? []).slice(0, 5)).toEqual([...names, "openai/org/m"]);
    expect(local.mock.calls).toEqual([["org/tiny"]]);
  });

  test.each(["gemini/m", "openai", "openai/", "/m", "constructor/m", "__proto__/m", undefined])(
    "%s is refused",
    (name) => {
      expect(() => models({ openai: {} })(name)).toThrow(
        /must be "provider\/model", with one of these providers: openai/,
      );
    },
  );

  test("a misspelt provider is refused before its key can go anywhere", () => {
    expect(() => models({ antropic: { apiKey: "k" } })).toThrow(/"antropic" needs a baseURL/);
  });
});

describe("fallback", () => {
  const down = { send: (response) => response.writeHead(503).end("down") };
  const failing = (code, fields) => ({
    id: `test/${code}`,
    generate: () => Promise.reject(new AgentError(code, "no")),
    ...fields,
  });
  const start = async (engines, options) => createAgent({ engine: fallback(engines, options), tools }).session();

  test("each step goes to the first engine that is up, and each gets its own signatures back", async () => {
    const first = await serve(ANTHROPIC, [working(1), down, { text: "end" }]);
    const second = await serve(GEMINI, [working(2)]);
    const session = await start([first.engine, second.engine]);
    const events = await collect(session.send("go"));
    expect(session.messages.flatMap(({ model }) => model ?? [])).toEqual(
      [first, second, first].map(({ engine }) => engine.id),
    );
    expect(events.filter(({ type }) => type === "retry")).toMatchObject([{ error: { code: "provider" } }]);
    expect(JSON.stringify(first.requests[2]).match(/SIG/g)).toHaveLength(1);
  });

  test.each([
    ["network", "done"],
    ["rate_limit", "done"],
    ["out_of_memory", "done"],
    ["bad_request", "failed"],
  ])("after %s the run is %s, and `when` reverses that", async (code, status) => {
    const engines = [failing(code), scripted(() => "ok")];
    expect((await (await start(engines)).send("go").result).status).toBe(status);
    expect((await (await start(engines, { when: () => status !== "done" })).send("go").result).status).not.toBe(status);
  });

  test("text that was shown is not followed by another engine's", async () => {
    const { engine } = await serve(CHAT, [{ text: "Well then", send: (response, [first]) => response.end(first) }]);
    const session = await start([engine, scripted(["other"])]);
    expect((await session.send("go").result).error.code).toBe("network");
    expect(lines(session.messages)).toEqual(["user: go", "assistant: Well "]);
  });

  test("an abort is not passed on", async () => {
    const next = scripted(["ok"]);
    let tried;
    const generate = () => {
      run.abort();
      tried = failing("network").generate();
      return tried;
    };
    const run = (await start([failing("network", { generate }), next])).send("go");
    expect((await run.result).status).toBe("aborted");
    await expect(tried).rejects.toThrow();
    expect(next.requests).toEqual([]);
  });

  test("when all fail, the error names each", async () => {
    const { error } = await (await start([failing("auth"), failing("timeout")])).send("go").result;
    expect([error.code, error.message]).toEqual(["timeout", "Every engine failed.\ntest/auth: no\ntest/timeout: no"]);
  });

  test("a new image goes only to an engine that sees, and the window is the smallest known", async () => {
    const blind = { ...scripted(() => "blind"), vision: false, contextWindow: 9000 };
    const engines = [blind, { ...scripted(() => "seen"), contextWindow: 50_000 }, failing("auth")];
    const session = await start(engines);
    expect([await session.chat([image]), await session.chat("And now?")]).toEqual(["seen", "blind"]);
    expect([fallback(engines).contextWindow, fallback([blind]).vision]).toEqual([9000, false]);
  });

  test.each([[[]], [["openai/m"]], [scripted([])]])("what is not a list of engines is refused (%#)", (engines) => {
    expect(() => fallback(engines)).toThrow(/needs an array of engines/);
  });
});
