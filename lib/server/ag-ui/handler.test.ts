import { createAgent } from "tabagent";
import { agUi } from "tabagent/server";
import { scripted } from "tabagent/testing";
import { expect, test } from "vitest";
import { byHeader } from "../../../e2e/support/served.ts";

const headers = { "x-user": "ann", "content-type": "application/json" };
const saying = (content) => ({ messages: [{ id: "m", role: "user", content }] });
const withBody = (fields) => ({ body: JSON.stringify({ threadId: "t", runId: "r", ...saying("hi"), ...fields }) });
const cancel = { interruptId: "i", status: "cancelled" };

/** Also checks that the request left no session. */
async function refused(init) {
  const agent = createAgent({ engine: scripted(["Hello"]) });
  const handler = agUi(agent, { authorize: byHeader, maxBodyBytes: 1000 });
  const response = await handler(new Request("http://app.test/", { method: "POST", headers, ...withBody(), ...init }));
  const text = await response.text();
  expect(await agent.store.list()).toEqual([]);
  return { status: response.status, text };
}

test("there is no open default", () => {
  expect(() => agUi(createAgent({ engine: scripted([]) }), {})).toThrow(/agUi needs authorize/);
});

test.each([
  [401, "signed in", { headers: { "content-type": "application/json" } }],
  [405, "POST", { method: "GET", body: undefined }],
  [415, "application/json", { headers: { "x-user": "ann" } }],
  [413, "1000 bytes", withBody(saying("x".repeat(1000)))],
  [400, "JSON object", { body: "{" }],
  [400, "threadId", withBody({ threadId: 1 })],
  [400, "runId", withBody({ runId: "" })],
  [400, "messages", withBody({ messages: [null] })],
  [400, "role", withBody({ messages: [{ id: "m", role: "admin" }] })],
  [400, "tools", withBody({ tools: {} })],
  [400, "status", withBody({ resume: [{ interruptId: "i" }] })],
  [400, "at most one", withBody({ resume: [cancel, cancel] })],
])("a request is refused with %i, naming %s", async (status, cause, init) => {
  expect(await refused(init)).toEqual({ status, text: expect.stringContaining(cause) });
});

test.each([
  ["is empty", " "],
  ["content", 5],
  ["only text, images and documents", [{ type: "audio" }]],
  ["each document", [{ type: "document", source: { type: "url", value: "https://example.com/a.pdf" } }]],
  ["each image", [{ type: "image", source: { type: "url", value: "blob:x" } }]],
  ["not a PNG", [{ type: "image", source: { type: "data", value: "aGk=", mimeType: "text/plain" } }]],
])("a message that cannot be taken ends the run with: %s", async (cause, content) => {
  expect((await refused(withBody(saying(content)))).text).toMatch(new RegExp(`RUN_ERROR.*${cause}`));
});
