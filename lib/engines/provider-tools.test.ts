// The providers' own tools beside the agent's, their citations, generated images, and what a reply cost.
import { createAgent, textOf } from "tabagent";
import { exportSession, importSession } from "tabagent/sessions";
import { describe, expect, onTestFinished, test } from "vitest";
import { calls, simple } from "../../e2e/support/helpers.ts";
import { PNG } from "../../e2e/support/image.ts";
import { PAGE } from "../../e2e/support/providers/rules.ts";
import { engineFor, serverNamed } from "../../e2e/support/providers/servers.ts";
import { strictServer } from "../../e2e/support/providers/strict-server.ts";

const RESPONSES = {
  name: "Responses",
  model: "gpt-5.6-luna",
  search: { type: "web_search" },
  code: { type: "code_interpreter", container: { type: "auto" } },
  blocksOf: ({ input }) => input.filter(({ type }) => /^(web_search|code_interpreter)_call$/.test(type)),
};
const ANTHROPIC = {
  name: "Anthropic",
  model: "claude-sonnet-5-5",
  search: { type: "web_search_20250305", name: "web_search" },
  code: { type: "code_execution_20250825", name: "code_execution" },
  blocksOf: ({ messages }) =>
    messages.flatMap(({ content }) => content).filter(({ type }) => /^server_|._tool_result$/.test(type)),
};
const GEMINI = {
  name: "Gemini",
  model: "gemini-3.8-flash",
  search: { googleSearch: {} },
  code: { codeExecution: {} },
  blocksOf: ({ contents }) =>
    contents
      .flatMap(({ parts }) => parts)
      .filter((part) => part.toolCall ?? part.toolResponse ?? part.executableCode ?? part.codeExecutionResult),
};
const ROUTER = { name: "OpenRouter", model: "openai/gpt-6-sol" };
const PROVIDERS = [RESPONSES, ANTHROPIC, GEMINI];

const FOUND = {
  thinking: "Hm.",
  search: "snø i Tromsø",
  text: "På Tromsøya snør det i dag. Kle deg!",
  cite: "snør det i dag",
};
const COMPUTED = { code: { source: "print(6 * 7)", output: "42\n" }, text: "It is 42." };
/** What only the server that made it may be sent. */
const PRIVATE = /srvtoolu_|srv_\d|"(ws|ci|ig)_\d|encrypted_(content|index)":|SIG[\da-f]{24}|executableCode/;

const tools = [simple("save", () => "saved")];
const partsOf = ({ messages }, type) =>
  messages.flatMap(({ role, content }) => (role === "assistant" ? content.filter((part) => part.type === type) : []));

/** A session on a server that plays `replies` and then says "ok". Any refusal fails the test. */
async function talk({ name, model }, replies, options, agentOptions) {
  const row = serverNamed(name);
  const server = await strictServer((_, turn) => replies[turn] ?? { text: "ok" }, row.rules);
  onTestFinished(async () => {
    await server.close();
    expect(server.refusals).toEqual([]);
  });
  const engine = engineFor(row, model, server.url, options);
  const agent = createAgent({ engine, tools, ...agentOptions });
  return { ...server, engine, agent, session: await agent.session() };
}

/** What a request's history holds if the server's reply to `asked` comes back exactly as it was sent. */
function echoOf({ name, model, blocksOf }, reply, asked) {
  const whole = [serverNamed(name).rules]
    .flat()
    .at(-1)
    .whole(reply, asked, { url: `models/${model}:` });
  return blocksOf({ input: whole.output, messages: [whole], contents: [whole.candidates?.[0].content] });
}

describe.each([true, false])("stream: %s", (stream) => {
  describe.each(PROVIDERS)("$name", (provider) => {
    const { search, code, blocksOf } = provider;
    const start = (replies) => talk(provider, replies, { providerTools: [search, code] }, { stream });

    test.each([
      ["providerTools", { providerTools: [search] }],
      ["extraBody.tools", { extraBody: { tools: [search] } }],
    ])("%s adds to the agent's tools", async (_, options) => {
      const { session, requests } = await talk(provider, [calls("save")], options, { stream });
      expect(await session.chat("Save it.")).toBe("ok");
      expect(requests).toHaveLength(2);
      for (const request of requests) {
        expect(request.tools).toContainEqual(expect.objectContaining(search));
        expect(JSON.stringify(request.tools)).toContain('"save"');
      }
    });

    test("searches for an agent with no tools of its own", async () => {
      const { session, requests } = await talk(provider, [FOUND], { providerTools: [search] }, { stream, tools: [] });
      expect(await session.chat("Weather?")).toBe(FOUND.text);
      expect(await session.chat("Thanks.")).toBe("ok");
      expect(requests[0].tools).toEqual([expect.objectContaining(search)]);
    });

    test.each([
      ["a search", FOUND, FOUND.search],
      ["code that ran", COMPUTED, COMPUTED.code.source],
    ])("stores %s, and replays it, after export and import too", async (_, reply, gist) => {
      const { session, agent, engine, requests } = await start([reply]);
      expect(await session.send("Go.").result).toMatchObject({
        status: "done",
        finishReason: "stop",
        text: reply.text,
      });
      const parts = partsOf(session, "provider_tool");
      for (const part of parts) expect(part).toMatchObject({ name: expect.stringMatching(/./), meta: {} });
      expect(parts.map(({ text }) => text).join()).toContain(gist);

      const copy = await importSession(createAgent({ engine, tools, stream }), await exportSession(agent, session.id));
      await session.chat("Thanks.");
      await copy.chat("Thanks.");
      expect(blocksOf(requests[1])).toMatchObject(echoOf(provider, reply, requests[0]));
      expect(requests[2]).toEqual(requests[1]);
    });

    // Only Gemini and Anthropic say how they count a character outside the basic plane.
    test.each(["", provider === RESPONSES ? "Ja: " : "🌨️ "])("gives a citation's place after %j", async (lead) => {
      const text = lead ? lead + FOUND.text : `${FOUND.cite}.`;
      const { session } = await start([{ ...FOUND, text }]);
      expect(await session.chat("Weather?")).toBe(text);
      const cited = partsOf(session, "text").flatMap(({ text, citations = [] }) =>
        citations.map(({ url, title, start, end }) => ({ url, title, words: text.slice(start, end) })),
      );
      expect(cited).toEqual([{ ...PAGE, words: FOUND.cite }]);
    });

    test("runs the agent's tool from a reply that also searched", async () => {
      const { session, requests } = await start([{ search: "snow", ...calls("save") }, { text: "Saved." }]);
      expect(await session.chat("Look it up, and save it.")).toBe("Saved.");
      expect(session.messages.filter(({ role }) => role === "tool").map(textOf)).toEqual(["saved"]);
      await session.chat("Thanks.");
      expect(blocksOf(requests[2])).toHaveLength(provider === RESPONSES ? 1 : 2);
    });

    test("replays nothing private to another engine", async () => {
      const { session } = await start([{ ...FOUND, code: COMPUTED.code }]);
      await session.chat("Weather?");
      const elsewhere = [provider, { baseURL: "https://other.example/v1" }];
      const others = [...PROVIDERS, ROUTER].filter((other) => other !== provider).map((other) => [other]);
      for (const [other, options] of [elsewhere, ...others]) {
        const { engine, requests } = await talk(other, [], options);
        expect(await session.chat("And now?", { engine })).toBe("ok");
        expect(JSON.stringify(requests[0])).not.toMatch(PRIVATE);
        expect(JSON.stringify(requests[0])).toContain(FOUND.cite);
      }
    });
  });

  describe("a paused reply", () => {
    const PAUSED = { thinking: "Hm.", text: "Let me look.", search: "snow", finish: "paused" };
    const start = (replies, search = ANTHROPIC.search) =>
      talk(ANTHROPIC, replies, { providerTools: [search] }, { stream });

    test("is stored as such, and the run goes on by itself", async () => {
      const { session, requests } = await start([PAUSED, PAUSED, { thinking: "So.", text: "It snows." }]);
      const result = await session.send("Weather?").result;
      expect(result).toMatchObject({
        status: "done",
        finishReason: "stop",
        text: expect.stringMatching(/It snows\.$/),
      });
      expect(session.messages.slice(1).map(({ finishReason }) => finishReason)).toEqual(["paused", "paused", "stop"]);
      expect(requests[1].messages.map(({ role }) => role)).toEqual(["user", "assistant"]);
      expect(await session.chat("Thanks.")).toBe("ok");
      expect(ANTHROPIC.blocksOf(requests[3])).toHaveLength(4);
    });

    test("goes on in the container where it paused", async () => {
      const { session } = await start([PAUSED], { type: "web_search_20260209", name: "web_search" });
      expect(await session.chat("Weather?")).toMatch(/ok$/);
    });

    test("is resumed from an imported log", async () => {
      const { session, agent, engine } = await start([PAUSED, { text: "It snows." }]);
      expect((await session.send("Weather?", { steps: 1 }).result).status).not.toBe("done");
      const copy = await importSession(createAgent({ engine, tools, stream }), await exportSession(agent, session.id));
      expect((await copy.resume().result).text).toMatch(/It snows\.$/);
    });

    test("does not block a new message that is sent in its place", async () => {
      const { session } = await start([PAUSED]);
      await session.send("Weather?", { steps: 1 }).result;
      expect(await session.chat("Never mind.")).toBe("ok");
    });

    test("that never ends stops at maxSteps", async () => {
      const { session, requests } = await talk(
        ANTHROPIC,
        Array(9).fill(PAUSED),
        { providerTools: [ANTHROPIC.search] },
        { stream, maxSteps: 3 },
      );
      expect((await session.send("Weather?").result).error?.code).toBe("max_steps");
      expect(requests).toHaveLength(3);
    });
  });

  describe.each([
    { ...RESPONSES, options: { providerTools: [{ type: "image_generation" }] } },
    { ...GEMINI, model: "gemini-3-pro-image-preview" },
    ROUTER,
  ])("an image from $name", ({ options, ...provider }) => {
    test.each(["Here.", undefined])("is kept, with the text %j, and later turns go on", async (text) => {
      const { session, requests } = await talk(provider, [{ text, image: PNG }], options, { stream });
      expect(await session.send("Draw a dot.").result).toMatchObject({ status: "done", text: text ?? "" });
      expect(requests).toHaveLength(1);
      expect(partsOf(session, "image")).toMatchObject([{ source: `data:image/png;base64,${PNG}` }]);
      expect(await session.chat("Make it red.")).toBe("ok");
      if (provider.name !== "OpenRouter") expect(JSON.stringify(requests[1])).toContain(PNG);
      for (const other of PROVIDERS.filter(({ name }) => name !== provider.name)) {
        const { engine, requests } = await talk(other, []);
        expect(await session.chat("And now?", { engine })).toBe("ok");
        expect(JSON.stringify(requests[0])).not.toMatch(PRIVATE);
      }
    });
  });

  test.each([
    [ANTHROPIC, 3, { cacheWriteTokens: 6 }],
    [ANTHROPIC, 0, {}],
    [RESPONSES, 3, { cacheWriteTokens: 6 }],
    [RESPONSES, 0, {}],
    [GEMINI, 0, {}],
    [ROUTER, 0, { cost: 0.5 }],
    [{ ...ROUTER, model: "anthropic/claude-sonnet-5.5" }, 0, { cacheWriteTokens: 12, cost: 0.5 }],
  ])("usage has cache writes and a cost only where there are any: %#", async (provider, cacheWrites, expected) => {
    const replies = [calls("save"), { text: "ok" }].map((reply) => ({ ...reply, cacheWrites }));
    const { session } = await talk(provider, replies, {}, { stream });
    const { usage } = await session.send("Save it.").result;
    expect(usage.inputTokens).toBe(20);
    const extras = Object.entries(usage).filter(([key]) => key === "cacheWriteTokens" || key === "cost");
    expect(Object.fromEntries(extras)).toStrictEqual(expected);
  });
});
