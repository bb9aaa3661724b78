// What every protocol must do alike, against servers that enforce each provider's rules.
import fc from "fast-check";
import { createAgent, textOf } from "tabagent";
import { describe, expect, test } from "vitest";
import {
  call,
  calls,
  collect,
  lines,
  never,
  simple,
  streaming,
  withSafeNumbers,
} from "../../../e2e/support/helpers.ts";
import { PNG } from "../../../e2e/support/image.ts";
import { ANTHROPIC, CHAT, GEMINI, PROTOCOLS, serve, talk } from "../../../e2e/support/providers/protocols.ts";

const tools = [simple("t", () => "half a pair: \ud83d"), simple("quiet", () => "")];
const working = { thinking: "Let me see.", text: "One moment.", calls: [call("t", { city: "Kyōto" }), call("quiet")] };
const without = (keys) => (key, value) => (keys.test(key) ? undefined : value);
const historyOf = ({ messages, input, contents }) => messages ?? input ?? contents;

describe.each(PROTOCOLS)("$name", (protocol) => {
  test("a tool loop gives the same history and usage, streaming or not", async () => {
    const replies = [working, { thinking: "Done.", text: "All done." }];
    const { agent, requests } = await talk(protocol, [...replies, ...replies], { tools, thinking: "low" });
    const histories = [];
    for (const stream of [true, false]) {
      const session = await agent.session();
      expect(await session.send("go", { stream }).result).toMatchObject({
        status: "done",
        text: "All done.",
        finishReason: "stop",
        usage: { inputTokens: 20, outputTokens: 10, cachedTokens: 8, reasoningTokens: 4 },
      });
      histories.push(JSON.stringify(session.messages, without(/^(id|callId|durationMs)$/)));
    }
    expect(histories[0]).toBe(histories[1]);
    expect(requests[1]).toEqual({
      ...requests[3],
      stream: requests[1].stream,
      stream_options: requests[1].stream_options,
    });
  });

  test("each request begins with the bytes of the one before, also after the session is opened again", async () => {
    const options = { tools, thinking: "low", instructions: "Be brief." };
    const { session, engine, agent, requests } = await talk(protocol, [working, working], options);
    await session.chat("one");
    const log = JSON.parse(JSON.stringify(await agent.store.read(session.id)));
    const reopened = createAgent({ engine, ...options });
    await reopened.store.append(session.id, log, 0, session.info);
    await (await reopened.session(session.id)).chat("two");

    const bytes = requests.map((body) => {
      const rest = { ...body, messages: undefined, input: undefined, contents: undefined };
      return JSON.stringify([rest, ...historyOf(body)], without(/^cache_control$/)).slice(0, -1);
    });
    expect(bytes).toHaveLength(4);
    for (const step of [1, 2, 3]) expect(bytes[step].slice(0, bytes[step - 1].length)).toBe(bytes[step - 1]);
  });

  const endings = [
    "length",
    ...(protocol === GEMINI ? [] : ["refusal"]),
    ...(protocol === ANTHROPIC ? [] : ["safety"]),
  ];
  test.each(endings.flatMap((finish) => [true, false].map((stream) => [finish, stream])))(
    "a %s stop is named in the result (stream: %s)",
    async (finish, stream) => {
      const reply = { text: "Well", finish, calls: finish === "length" ? [] : [call("t")] };
      const { session } = await talk(protocol, [reply], { tools });
      expect(await session.send("go", { stream }).result).toMatchObject({ status: "done", finishReason: finish });
      await session.chat("again");
      expect(lines(session.messages)).toEqual(["user: go", "assistant: Well", "user: again", "assistant: ok"]);
    },
  );

  // Gemini's stream has no last event.
  if (protocol !== GEMINI) {
    test("a reply ends at its last event, though the server keeps the connection open", async () => {
      const { session } = await talk(protocol, [
        { text: "Hi", send: (response, events) => response.write(events.join("")) },
      ]);
      expect(await session.chat("go")).toBe("Hi");
    });
  }

  test("an error in mid-stream fails the run, keeps the text, and can be resumed", async () => {
    const send = (response, events) => {
      const upTo = events.findIndex((event) => event.includes("Well "));
      response.end(events.slice(0, upTo + 1).join("") + protocol.rules.error("boom"));
    };
    const { session } = await talk(protocol, [{ text: "Well then", send }]);
    expect(await session.send("go").result).toMatchObject({
      status: "failed",
      finishReason: "error",
      text: "Well ",
      error: { code: "provider", message: expect.stringContaining("boom") },
    });
    expect((await session.resume().result).text).toBe("ok");
  });

  test("empty, blank and thinking-only replies, bad names and half pairs never poison the history", async () => {
    const replies = [
      {},
      { text: " \n" },
      { thinking: "Hm", finish: "length" },
      { ...calls("no.such tool", "t"), text: "" },
    ];
    const { session, requests } = await talk(protocol, replies, { tools, thinking: "low", instructions: "Be brief." });
    for (const input of ["one \udc00", ["", "two"], "three", "four", "five"]) await session.chat(input);
    expect(requests).toHaveLength(8); // The two blank replies are asked for again.
  });

  test.each(["thinking_delta", "text_delta"])("a reply aborted at a %s goes back without its thinking", async (at) => {
    const marker = at === "text_delta" ? "Well" : "Secret";
    const send = (response, events) =>
      response.write(events.slice(0, events.findIndex((event) => event.includes(marker)) + 1).join(""));
    const { session, requests } = await talk(protocol, [{ thinking: "Secret", text: "Well", send }], {
      thinking: "low",
    });
    for await (const { type } of session.send("go")) if (type === at) break;
    expect(session.messages[1].content[0]).toEqual({ type: "thinking", text: "Secret" });
    await session.chat("again");
    expect(JSON.stringify(requests[1])).not.toContain("Secret");
  });

  test("calls in the history are accepted when there are no tools any more", async () => {
    const { agent, session, requests } = await talk(protocol, [working], { tools });
    await session.chat("one");
    await (await agent.with({ tools: [], toolChoice: "required" }).session(session.id)).chat("two");
    expect(JSON.stringify(requests[2])).toContain("Kyōto");
  });

  test("a message straight after a tool's result is accepted", async () => {
    const { session, requests } = await talk(protocol, [calls("stuck")], { tools: [simple("stuck", never)] });
    for await (const { type } of session.send("one")) if (type === "tool_start") break;
    await session.chat("two");
    expect(JSON.stringify(historyOf(requests[1]))).toMatch(/The tool was stopped.*"two"/);
  });

  const images = [
    { type: "image", source: PNG },
    { type: "image", source: "https://example.com/cat.webp?size=2" },
  ];

  test.each([protocol.model, ...(protocol === GEMINI ? ["gemini-2.5-flash"] : [])])(
    "images reach %s from the user and from tools, inline and by URL",
    async (model) => {
      const look = simple("look", () => ({ content: images }));
      const fail = simple("fail", () => ({ content: ["It broke.", images[0]], error: "failed" }));
      const { session, requests } = await talk(protocol, [calls("look", "fail")], { tools: [look, fail] }, { model });
      await session.chat(["What is this?", ...images]);
      const count = (body, text) => JSON.stringify(body).split(text).length - 1;
      expect(requests.map((body) => [count(body, PNG), count(body, images[1].source)])).toEqual([
        [1, 1],
        [3, 2],
      ]);
    },
  );

  test("without vision, a new image is refused before the history changes, and an earlier one is left out", async () => {
    const { session } = await talk(protocol);
    await session.chat([images[0]]);
    const { engine, requests } = await serve(protocol, [], { vision: false });
    expect((await session.send(["And this?", images[0]], { engine }).result).error.code).toBe("unsupported");
    expect(session.messages).toHaveLength(2);
    await session.chat("go on", { engine });
    expect(JSON.stringify(requests)).toContain("[image omitted]");
    expect(JSON.stringify(requests)).not.toContain(PNG);
  });

  test("each image counts toward the budget", async () => {
    const { session, requests } = await talk(protocol, [], { tokenBudget: 2000, tokenizer: (text) => text.length });
    await session.chat([images[0]]);
    await session.chat([images[1]]);
    const [first, second] = requests.map((body) => JSON.stringify(body));
    expect(first).toContain(PNG);
    expect(second).not.toContain(PNG);
    expect(second).toContain("[image omitted]");
    expect(second).toContain(images[1].source);
  });

  if (protocol !== CHAT) {
    test("an image in a format that the provider refuses becomes a note", async () => {
      const { session, requests } = await talk(protocol);
      await session.chat([{ type: "image", source: btoa("<svg/>"), mediaType: "image/svg+xml" }]);
      expect(JSON.stringify(requests)).toContain("does not take image/svg+xml");
    });

    test("signatures go back to their model, and to no other", async () => {
      const { session, requests } = await talk(protocol, [working], { tools, thinking: "low" });
      await session.chat("one");
      const signatures = (value) => JSON.stringify(value).match(/SIG\w+/g);
      expect(signatures(requests[1])).toHaveLength(1);
      expect(signatures(requests[1])).toEqual(signatures(session.messages[1]));
      const other = await serve(protocol, [], { model: `${protocol.model}-other` });
      await session.chat("two", { engine: other.engine });
      expect(JSON.stringify(other.requests)).not.toMatch(/SIG|Let me see/);
    });

    test("a signature that the provider no longer accepts costs one request, not the session", async () => {
      const spoil = (response, events) => response.end(events.join("").replaceAll("SIG", "OLD"));
      const { session, refusals } = await talk(protocol, [{ ...working, send: spoil }], { tools, thinking: "low" });
      const events = await collect(session.send("one"));
      expect(events.filter(({ type }) => type === "retry")).toHaveLength(1);
      expect(await session.chat("two")).toBe("ok");
      expect(refusals.splice(0)).toHaveLength(1);
    });
  }

  test("any reply reads back whole, however its bytes are cut", async () => {
    const text = fc.string({ unit: "binary", minLength: 1 });
    const input = fc.dictionary(
      fc.oneof(fc.constant("__proto__"), text),
      fc.jsonValue({ maxDepth: 2 }).map(withSafeNumbers),
    );
    const reply = fc.record({ thinking: text, text, calls: fc.array(fc.record({ name: fc.constant("t"), input })) });
    const body = { model: "m", messages: [], input: [] };
    const property = fc.asyncProperty(
      reply,
      fc.integer({ min: 1, max: 300 }),
      fc.boolean(),
      async (sent, size, stream) => {
        const { events, whole } = protocol.rules;
        const context = [sent, body, { url: "models/m:" }];
        const fetch = streaming(stream ? events(...context).join("") : JSON.stringify(whole(...context)), size);
        const session = await createAgent({ engine: protocol.make({ model: "m", fetch }) }).session();
        const seen = await collect(session.send("go", { steps: 1, stream }));
        const shown = (kind) => seen.flatMap((event) => (event.type === kind ? event.text : [])).join("");
        const [, message] = session.messages;
        expect([shown("thinking_delta"), shown("text_delta"), textOf(message)]).toEqual([
          sent.thinking,
          sent.text,
          sent.text,
        ]);
        const inputs = (parts) => JSON.stringify(parts.flatMap((part) => part.input ?? []));
        expect(inputs(message.content)).toBe(inputs(sent.calls));
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 60 });
  });
});
