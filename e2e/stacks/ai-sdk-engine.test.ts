// fromAiSdk with the real providers of both versions of the AI SDK, on the strict servers.
import { createAgent, tool } from "tabagent";
import { fromAiSdk } from "tabagent/ai-sdk";
import { describe, expect, test } from "vitest";
import { collect, gate, never, results, simple } from "../support/helpers.ts";
import { PNG } from "../support/image.ts";
import { ANTHROPIC, CHAT, GEMINI, RESPONSES, serve } from "../support/providers/protocols.ts";
import { bridged } from "./support/ai-sdk-wire.ts";

const KEY = "sk-test-4f9a8b7c6d5e4f3a2b1c";
const IMAGE = { type: "image", source: `data:image/png;base64,${PNG}` };
const CITY = { type: "object", properties: { city: { type: "string" }, day: { type: "string" } }, required: ["city"] };
const weather = tool({ name: "weather", description: "Weather", input: CITY, run: ({ city }) => `Sun in ${city}` });
const inOslo = { name: "weather", input: { city: "Oslo" } };
const ofType = (events, type) => events.filter((event) => event.type === type);
const joined = (events, type) => ofType(events, type).reduce((all, { text }) => all + text, "");

async function send(session, input = "go", options = {}) {
  const run = session.send(input, options);
  const events = await collect(run);
  return { events, warnings: ofType(events, "warning").map(({ message }) => message), ...(await run.result) };
}

describe.each([6, 7])("ai %i", async (version) => {
  const { createOpenAI } = await import(`ai${version}-openai`);
  const { createAnthropic } = await import(`ai${version}-anthropic`);
  const { createGoogleGenerativeAI } = await import(`ai${version}-google`);
  const { createAmazonBedrock } = await import(`ai${version}-bedrock`);
  const chat = { ...CHAT, create: (settings) => createOpenAI(settings).chat, window: 272_000 };
  const responses = { ...RESPONSES, create: createOpenAI, window: 272_000 };
  const claude = { ...ANTHROPIC, create: createAnthropic, window: 200_000 };
  const google = {
    ...GEMINI,
    create: (settings) => createGoogleGenerativeAI({ ...settings, baseURL: `${settings.baseURL}beta` }),
    window: 1_000_000,
  };

  async function talk(protocol, replies, agentOptions, options) {
    const provider = (baseURL) => protocol.create({ baseURL, apiKey: KEY, fetch: bridged });
    const make = ({ model, baseURL }) => fromAiSdk(provider(baseURL)(model), { maxRetries: 0, ...options });
    const server = await serve({ ...protocol, make }, replies);
    const agent = createAgent({ engine: server.engine, tools: [weather], ...agentOptions });
    return { ...server, agent, provider: provider(server.baseURL), session: await agent.session() };
  }

  const refusing = (status, message, headers) => ({
    send: (response) =>
      response
        .writeHead(status, { "content-type": "application/json", ...headers })
        .end(JSON.stringify({ type: "error", error: { type: "error", code: status, status: "", message } })),
  });

  describe.each([chat, responses, claude, google])("$name", (protocol) => {
    test.each([true, false])("runs parallel calls and answers, with stream: %s", async (stream) => {
      const calls = [inOslo, { name: "weather", input: { city: "Rome" } }];
      const { session, engine, requests } = await talk(protocol, [{ calls }, { text: "Sunny in both." }]);
      const { text, error, events, usage } = await send(session, "go", { stream });
      expect([error, text, joined(events, "text_delta")]).toEqual([undefined, "Sunny in both.", "Sunny in both."]);
      expect(joined(events, "tool_input_delta")).toBe(stream ? '{"city":"Oslo"}{"city":"Rome"}' : "");
      expect(JSON.stringify(requests[1])).toMatch(/Sun in Oslo.*Sun in Rome/);
      expect(Math.min(usage.inputTokens, usage.outputTokens)).toBeGreaterThan(0);
      expect(engine.contextWindow).toBe(protocol.window);
    });

    test("counts usage as our own engine does", async () => {
      const own = await createAgent({ engine: (await serve(protocol)).engine }).session();
      expect((await send((await talk(protocol)).session)).usage).toEqual((await send(own)).usage);
    });

    test("sends images from the user and from a tool, and a tool's error", async () => {
      const tools = [simple("look", () => ({ content: [IMAGE] })), simple("fail", () => Promise.reject("No disk"))];
      const calls = tools.map(({ name }) => ({ name, input: {} }));
      const { session, requests } = await talk(protocol, [{ calls }], { tools });
      expect((await send(session, ["See", IMAGE])).status).toBe("done");
      expect(JSON.stringify(requests[1]).split(PNG)).toHaveLength(3);
      expect(JSON.stringify(requests[1])).toContain("No disk");
    });

    test("forces a call, with thinking asked for, and gives typed output", async () => {
      const { session, requests } = await talk(protocol, [{ calls: [inOslo] }, { text: '{"city":"Oslo"}' }]);
      const options = { toolChoice: { name: "weather" }, output: CITY };
      const { output, error } = await send(session, "go", { ...options, thinking: protocol === chat ? "off" : "low" });
      expect([error, output]).toEqual([undefined, { city: "Oslo" }]);
      expect(JSON.stringify(requests[0].tool_choice ?? requests[0].toolConfig)).toContain("weather");
    });

    test("carries on from another model's calls", async () => {
      const other = await talk(protocol === claude ? google : claude, [{ calls: [inOslo] }]);
      await send(other.session, "go", { steps: 1 });
      expect((await other.session.resume({ engine: (await talk(protocol)).engine }).result).text).toBe("ok");
    });

    test.each([
      [401, `Incorrect API key provided: ${KEY}`, "auth"],
      [429, `Slow down, ${KEY}`, "rate_limit"],
      [400, "prompt is too long: 300000 tokens", "context_overflow"],
      [404, "No such model", "unknown_model"],
      [500, "Oops", "provider"],
    ])("reads HTTP %i, and hides the key", async (status, message, code) => {
      const { session } = await talk(protocol, Array(5).fill(refusing(status, message)));
      const { error } = await send(session);
      expect(error.code).toBe(code);
      expect(error.message + JSON.stringify(error.cause)).not.toContain(KEY.slice(8));
    });

    test("retries after the wait that the server names", async () => {
      const busy = refusing(429, "Slow down", { "retry-after-ms": "7" });
      const { text, events } = await send((await talk(protocol, [busy], {}, { maxRetries: 1 })).session);
      expect([text, ofType(events, "retry").map(({ delayMs }) => delayMs)]).toEqual(["ok", [7]]);
    });

    test.each(["end", "destroy"])("fails with no retry when a stream breaks off in its text: %s", async (how) => {
      const shown = gate();
      const cut = async (response, pieces) => {
        response.write(pieces.slice(0, pieces.findIndex((piece) => piece.includes("Two")) + 1).join(""));
        await shown;
        response[how]();
      };
      const replies = [{ text: "One Two three four", send: cut }];
      const { session, requests } = await talk(protocol, replies, {}, { maxRetries: 2 });
      session.subscribe(({ type }) => type === "text_delta" && shown.open());
      expect([(await send(session)).error?.code, requests.length]).toEqual(["network", 1]);
    });

    test("hangs up on an abort, and on a stall", async () => {
      const [controller, closed] = [new AbortController(), [gate(), gate()]];
      const silent = (turn) => ({
        send(response) {
          response.on("close", closed[turn].open);
          controller.abort();
        },
      });
      const { session } = await talk(protocol, [silent(0), silent(1)], {}, { stallTimeoutMs: 300 });
      expect((await send(session, "go", { signal: controller.signal })).status).toBe("aborted");
      expect((await send(session)).error.code).toBe("timeout");
      await Promise.all(closed);
    });
  });

  test.each([
    [responses, { openai: { reasoningEffort: "low" } }, /encrypted_content":"/],
    [claude, { anthropic: { thinking: { type: "enabled", budgetTokens: 1024 } } }, /"signature":"/],
    [google, { google: { thinkingConfig: { includeThoughts: true } } }, /thoughtSignature":"(?!skip)/],
  ])("replays signatures from the store, only to their own model: %#", async (protocol, providerOptions, signed) => {
    const replies = [{ thinking: "Let me look.", calls: [inOslo] }];
    const { agent, session, requests, provider } = await talk(protocol, replies, {}, { providerOptions });
    await send(session, "go", { steps: 1 });
    const reloaded = await agent.session(session.id);
    expect((await reloaded.resume().result).text).toBe("ok");
    expect(JSON.stringify(requests[1])).toMatch(signed);
    const sibling =
      { "gpt-5.2": "gpt-5.1", "claude-haiku-4-5": "claude-opus-4-1" }[protocol.model] ?? "gemini-3.5-flash";
    expect((await send(reloaded, "more", { engine: fromAiSdk(provider(sibling)) })).text).toBe("ok");
    expect(JSON.stringify(requests[2])).not.toMatch(signed);
  });

  test("sets a thinking level, or warns that it cannot, and passes on the provider's warnings", async () => {
    const { session, requests } = await talk(responses);
    const { warnings } = await send(session, "go", { thinking: "high" });
    expect([requests[0].reasoning?.effort, warnings.length]).toEqual(version === 7 ? ["high", 0] : [undefined, 1]);
    expect((await send((await talk(claude)).session, "go", { temperature: 2 })).warnings).toEqual([
      expect.stringContaining("temperature"),
    ]);
  });

  test("keeps a provider's own search, cites it, and sends it back", async () => {
    const { tools } = createAnthropic({ apiKey: KEY, fetch: never });
    const providerTools = { web_search: tools.webSearch_20250305({}) };
    const replies = [{ search: "oslo", text: "It is sunny.", cite: "sunny" }];
    const { session, requests } = await talk(claude, replies, {}, { providerTools });
    expect((await send(session)).error).toBeUndefined();
    const { content } = session.messages[1];
    expect(ofType(content, "provider_tool").map(({ name }) => name)).toEqual(["web_search", "web_search"]);
    expect(content.flatMap(({ citations = [] }) => citations)[0].url).toMatch(/^http/);
    expect((await send(session)).text).toBe("ok");
    expect(JSON.stringify(requests[1].messages)).toMatch(/server_tool_use.*web_search_tool_result/);
  });

  test("sends the instructions", async () => {
    const { session, requests } = await talk(claude, [], { instructions: "Be brief." });
    await send(session);
    expect(requests[0].system).toMatchObject([{ text: "Be brief." }]);
  });

  test("keeps a generated image", async () => {
    const { session } = await talk(google, [{ text: "Here.", image: PNG }]);
    await send(session);
    expect(ofType(session.messages[1].content, "image")).toMatchObject([IMAGE]);
    expect((await send(session)).text).toBe("ok");
  });

  test("tells the model of malformed arguments, and runs nothing", async () => {
    const spoil = (response, pieces) => response.end(pieces.join("").replace('Oslo\\"}', "Oslo"));
    const { session } = await talk(chat, [{ calls: [inOslo], send: spoil }]);
    expect((await send(session)).text).toBe("ok");
    expect(results(session)).toMatchObject([{ error: "invalid" }]);
  });

  test("reports a reply that was cut off, and a server that cannot be reached", async () => {
    const { session, close } = await talk(chat, [{ text: "So", finish: "length" }]);
    expect((await send(session)).finishReason).toBe("length");
    await close();
    expect((await send(session)).error.code).toBe("network");
  });

  test("runs on Bedrock, which takes no image by its URL", async () => {
    const bodies = [];
    async function fetch(_, { body }) {
      const content = bodies.push(body) === 1 ? { toolUse: { toolUseId: "t1", ...inOslo } } : { text: "Sunny." };
      return Response.json({
        output: { message: { role: "assistant", content: [content] } },
        stopReason: content.text ? "end_turn" : "tool_use",
        usage: { inputTokens: 5, outputTokens: 2, totalTokens: 7 },
      });
    }
    const model = createAmazonBedrock({ region: "us-east-1", apiKey: KEY, fetch })(
      "us.anthropic.claude-haiku-4-5-v1:0",
    );
    let downloads = 0;
    const fetchImage = async () => ++downloads && new Response(Buffer.from(PNG, "base64"));
    const engine = fromAiSdk(model, { fetchImage });
    const session = await createAgent({ engine, tools: [weather] }).session();
    const { text } = await send(session, [{ type: "image", source: "https://images.test/a.png" }], { stream: false });
    expect([text, downloads, engine.contextWindow]).toEqual(["Sunny.", 1, 200_000]);
    expect(bodies[1]).toContain(PNG);
    expect(bodies[1]).toMatch(/"toolResult":\{"toolUseId":"t1".*Sun in Oslo/);

    const unfetched = await createAgent({ engine: fromAiSdk(model) }).session();
    const linked = [{ type: "image", source: "https://images.test/b.png" }];
    expect((await send(unfetched, linked, { stream: false })).warnings).toEqual([
      expect.stringContaining("fetchImage"),
    ]);
  });
});

test("names what is wrong with a model", () => {
  expect(() => fromAiSdk("openai/gpt-5")).toThrow("not its id");
  expect(() => fromAiSdk({ specificationVersion: "v2", doStream() {} })).toThrow("specification v2");
  expect(() => fromAiSdk({ specificationVersion: "v3", doEmbed() {} })).toThrow("a language model");
});

test("keeps a file that is no image, warns of an unknown part, and never runs a call that was cut off", async () => {
  const parts = [
    { type: "file", mediaType: "audio/wav", data: { type: "data", data: new Uint8Array([1, 2, 3]) } },
    { type: "hologram" },
    { type: "tool-input-start", id: "a", toolName: "weather" },
    { type: "tool-input-delta", id: "a", delta: '{"city":"Oslo"}' },
    { type: "finish", finishReason: { unified: "length" } },
  ];
  const doStream = async () => ({ stream: ReadableStream.from(parts) });
  const engine = fromAiSdk({ specificationVersion: "v4", provider: "test", modelId: "m", doStream });
  const session = await createAgent({ engine, tools: [weather] }).session();
  expect((await send(session, "go", { steps: 1 })).warnings[0]).toContain("hologram");
  expect(session.messages[1].content[0].meta.file.url).toBe("data:audio/wav;base64,AQID");
  expect(results(session)).toMatchObject([{ error: "invalid" }]);
});
