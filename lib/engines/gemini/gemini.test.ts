import fc from "fast-check";
import { createAgent } from "tabagent";
import { gemini } from "tabagent/gemini";
import { describe, expect, test, vi } from "vitest";
import { calls, results, simple } from "../../../e2e/support/helpers.ts";
import { PNG } from "../../../e2e/support/image.ts";
import { CHAT, GEMINI, readReply, serve, talk } from "../../../e2e/support/providers/protocols.ts";
import { testRecordings } from "../../../e2e/support/providers/recordings.ts";

testRecordings("gemini", gemini);

const tools = [simple("t", () => "fine")];

describe("sending", () => {
  test.each([
    ["gemini-2.0-flash", "high", undefined],
    ["gemini-2.5-flash", "off", { thinkingBudget: 0 }],
    ["gemini-2.5-flash", "medium", { includeThoughts: true, thinkingBudget: 8192 }],
    ["gemini-2.5-flash", 99_999, { includeThoughts: true, thinkingBudget: 24_576 }],
    ["gemini-2.5-flash-lite", 100, { includeThoughts: true, thinkingBudget: 512 }],
    ["gemini-2.5-pro", "off", { thinkingBudget: 128 }],
    ["gemini-3-pro-preview", "off", { thinkingLevel: "LOW" }],
    ["gemini-3-pro-preview", "medium", { includeThoughts: true, thinkingLevel: "HIGH" }],
    ["gemini-3-flash-preview", 3000, { includeThoughts: true, thinkingBudget: 3000 }],
    ["gemini-3-flash-preview", "off", { thinkingLevel: "MINIMAL" }],
    ["gemini-3.7-flash", "off", { thinkingLevel: "LOW" }],
    ["gemini-3.7-flash", 3000, { includeThoughts: true, thinkingLevel: "MEDIUM" }],
    ["gemini-flash-latest", "low", { includeThoughts: true, thinkingLevel: "LOW" }],
  ])("%s with thinking %s", async (model, thinking, expected) => {
    const { session, requests } = await talk(GEMINI, [], { thinking }, { model });
    await session.chat("go");
    expect(requests[0].generationConfig.thinkingConfig).toEqual(expected);
  });

  test("the settings, with extraBody merged into them", async () => {
    const settings = {
      tools,
      instructions: "Be brief.",
      temperature: 0,
      maxOutputTokens: 9,
      toolChoice: { name: "t" },
    };
    const { session, requests } = await talk(GEMINI, [], settings, { extraBody: { generationConfig: { topK: 3 } } });
    await session.chat("go");
    expect(requests[0]).toMatchObject({
      systemInstruction: { parts: [{ text: "Be brief." }] },
      toolConfig: { functionCallingConfig: { mode: "ANY", allowedFunctionNames: ["t"] } },
      generationConfig: { temperature: 0, maxOutputTokens: 9, topK: 3 },
    });
  });

  test("only the first of another model's calls gets the stand-in signature, and only from Gemini 3", async () => {
    const { session } = await talk(CHAT, [calls("t", "t")], { tools });
    await session.chat("one");
    const signatures = [];
    for (const model of ["gemini-3-flash-preview", "gemini-2.5-flash"]) {
      const { engine, requests } = await serve(GEMINI, [], { model });
      await session.chat("more", { engine });
      signatures.push(requests[0].contents[1].parts.map(({ thoughtSignature }) => thoughtSignature));
    }
    expect(signatures).toEqual([
      ["skip_thought_signature_validator", undefined],
      [undefined, undefined],
    ]);
  });

  test("a result holds its output or error, and its image", async () => {
    const look = simple("look", () => ({ content: ["A cat.", { type: "image", source: PNG }] }));
    const { session, requests } = await talk(GEMINI, [calls("look", "missing")], { tools: [look] });
    await session.chat("go");
    expect(requests[1].contents[2].parts.map(({ functionResponse }) => functionResponse)).toEqual([
      {
        id: "fc_0",
        name: "look",
        response: { output: "A cat." },
        parts: [{ inlineData: { mimeType: "image/png", data: PNG } }],
      },
      { id: "fc_1", name: "missing", response: { error: expect.stringContaining("missing") } },
    ]);
  });

  test("the key is in a header, and the wait after a 429 is read from the body", async () => {
    const error = { code: 429, message: "Slow down", details: [{ retryDelay: "0.02s" }] };
    const fetch = vi.fn(async () => Response.json({ error }, { status: 429 }));
    const engine = gemini({ model: "models/gemini-2.5-flash", apiKey: "test-key", fetch });
    const delays = [];
    for await (const { delayMs } of (await createAgent({ engine }).session()).send("go"))
      if (delayMs) delays.push(delayMs);
    const [url, { headers }] = fetch.mock.calls[0];
    expect([url, headers, delays]).toEqual([
      "https://generativelanguage.googleapis.com/v1beta/models/gemini-2.5-flash:streamGenerateContent?alt=sse",
      { "content-type": "application/json", "x-goog-api-key": "test-key" },
      [20, 20],
    ]);
  });
});

describe("reading", () => {
  const chunk = (parts, finishReason) => ({ candidates: [{ content: { parts }, finishReason }] });

  test.each([
    [{ promptFeedback: { blockReason: "OTHER" } }, { status: "done", finishReason: "safety" }],
    [chunk(undefined, "RECITATION"), { status: "done", finishReason: "safety" }],
    [chunk(undefined, "PROHIBITED_CONTENT"), { status: "done", finishReason: "safety" }],
    [chunk([{ functionCall: { name: "t" } }], "FUNCTION_CALL"), { status: "paused", finishReason: "tool_calls" }],
    [chunk([], "OTHER"), { error: { code: "provider", message: expect.stringContaining("OTHER") } }],
    [chunk([{ text: "a" }], "FINISH_REASON_UNSPECIFIED"), { error: { code: "network" } }],
    [
      chunk([{ functionCall: { name: "t", willContinue: true } }], "STOP"),
      { parts: [{ error: expect.stringContaining("cut off") }] },
    ],
    ...["a", "$", "$.a[", "$.a[999999999]"].map((jsonPath) => [
      chunk([{ functionCall: { name: "t", partialArgs: [{ jsonPath, numberValue: 1 }] } }], "STOP"),
      { error: { code: "provider" } },
    ]),
    [{ error: { code: 400, message: "API key not valid. Please pass a valid API key." } }, { error: { code: "auth" } }],
    [
      { error: { code: 400, message: "The input token count (9) exceeds the maximum number of tokens allowed (8)." } },
      { error: { code: "context_overflow" } },
    ],
  ])("%j", async (payload, expected) => {
    expect(await readReply(GEMINI, [payload])).toMatchObject(expected);
  });

  test("pieces of text join, and two signatures never do", async () => {
    const pieces = [{ text: "a", thoughtSignature: "1" }, { text: "b" }, { text: "c", thoughtSignature: "2" }];
    expect((await readReply(GEMINI, [...pieces.map((part) => chunk([part])), chunk([], "STOP")])).parts).toEqual([
      { type: "text", text: "ab", meta: { signature: "1" } },
      { type: "text", text: "c", meta: { signature: "2" } },
    ]);
  });

  test("any arguments that come in pieces are put together", async () => {
    const key = fc.oneof(fc.constantFrom("__proto__", "constructor", "a", "it's"), fc.string());
    const { object } = fc.letrec((tie) => ({
      object: fc.dictionary(key, tie("value"), { minKeys: 1, maxKeys: 3 }),
      value: fc.oneof(
        { maxDepth: 3 },
        fc.string(),
        fc.nat(),
        fc.boolean(),
        fc.constant(null),
        tie("object"),
        fc.array(tie("value"), { minLength: 1, maxLength: 3 }),
      ),
    }));
    const stepTo = (name) =>
      /^\w+$/.test(name)
        ? `.${name}`
        : name.length % 2
          ? `[${JSON.stringify(name)}]`
          : `['${name.replace(/['\\]/g, "\\$&")}']`;
    const piecesOf = (value, jsonPath) => {
      if (value === null) return [{ jsonPath, nullValue: "NULL_VALUE" }];
      if (typeof value === "string")
        return [value.slice(0, 2), value.slice(2)].map((stringValue) => ({ jsonPath, stringValue }));
      if (typeof value !== "object")
        return [{ jsonPath, [typeof value === "number" ? "numberValue" : "boolValue"]: value }];
      return Object.entries(value).flatMap(([name, inner]) =>
        piecesOf(inner, jsonPath + (Array.isArray(value) ? `[${name}]` : stepTo(name))),
      );
    };
    const property = fc.asyncProperty(object, async (input) => {
      const pieces = piecesOf(input, "$").map((piece) => ({ partialArgs: [piece], willContinue: true }));
      const chunks = [{ name: "t", willContinue: true }, ...pieces, {}, { name: "u" }].map((functionCall) =>
        chunk([{ functionCall }]),
      );
      const { parts } = await readReply(GEMINI, [...chunks, chunk([], "STOP")]);
      expect(JSON.stringify(parts.map((part) => part.error ?? part.input))).toBe(JSON.stringify([input, {}]));
    });
    await fc.assert(property, { seed: 5 });
  });

  test("after a malformed call, the model is asked again", async () => {
    const { session } = await talk(GEMINI, [{ finish: "MALFORMED_FUNCTION_CALL" }], { tools });
    expect([await session.chat("go"), results(session)[0].error]).toEqual(["ok", "invalid"]);
  });
});
