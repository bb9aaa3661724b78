import { expect, test } from "vitest";
import * as z from "zod";
import { CHAT, talk } from "../../../e2e/support/providers/protocols.ts";

const Weather = z.object({ degrees: z.number() });
const GROQ = "https://api.groq.com/openai/v1";

test.each([
  [GROQ, "llama-3.3-70b-versatile", { stream: false }, undefined],
  [GROQ, "openai/gpt-oss-20b", { stream: true }, undefined],
  [GROQ, "openai/gpt-oss-20b", { stream: false, output: Weather.partial() }, undefined],
  [GROQ, "openai/gpt-oss-20b", { stream: false }, true],
  ["https://api.deepseek.com/v1", "deepseek-chat", { stream: false }, undefined],
])("%s gets a schema for %s only where it takes one (%#)", async (baseURL, model, options, strict) => {
  // The base URL is only a name: every request goes to the test's own server.
  const toServer = (_url, init) => fetch(`${server.url}/v1/chat/completions`, init);
  const server = await talk(CHAT, [{ text: '{"degrees":3}' }], {}, { baseURL, model, fetch: toServer });
  expect((await server.session.send("go", { output: Weather, ...options }).result).output).toEqual({ degrees: 3 });
  const [body] = server.requests;
  expect(body.response_format?.json_schema.strict).toBe(strict);
  expect(JSON.stringify(body.messages).includes("fits this schema")).toBe(!strict);
});
