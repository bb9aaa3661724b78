import { createAgent } from "tabagent";
import { fallback } from "tabagent/models";
import { scripted } from "tabagent/testing";
import { withTextTools } from "tabagent/text";
import { describe, expect, test } from "vitest";
import { calls, simple } from "../../../../e2e/support/helpers.ts";
import { PNG } from "../../../../e2e/support/image.ts";
import { ANTHROPIC, CHAT, GEMINI, RESPONSES, serve, talk } from "../../../../e2e/support/providers/protocols.ts";

const GONE = "https://example.com/gone.png";
const [good, bad] = [PNG, GONE].map((source) => ({ type: "image", source }));

describe.each([
  { ...ANTHROPIC, message: "messages.0.content.1.image.source.base64: image exceeds 5 MB maximum" },
  { ...GEMINI, message: "Cannot fetch content from the provided URL." },
  { ...RESPONSES, message: `Error while downloading ${GONE}.` },
  { ...CHAT, message: "Invalid content type. image_url is only supported by certain models." },
  { ...CHAT, name: "llama.cpp", status: 500, message: "image input is not supported by this server" },
  { ...CHAT, name: "OpenRouter", status: 404, message: "No endpoints found that support image input" },
])("an image that $name refuses", ({ message, status = 400, ...protocol }) => {
  async function start(replies, tools) {
    const refused = [];
    const picky = async (url, init) => {
      if (!init.body.includes(GONE)) return fetch(url, init);
      refused.push(init.body);
      return Response.json({ error: { message } }, { status });
    };
    const server = await talk(protocol, replies, { tools }, { fetch: picky });
    return { ...server, refused, sent: () => JSON.stringify(server.requests.at(-1)) };
  }

  test("fails the run that brings it, and costs neither later runs nor other images", async () => {
    const { session, refused, sent } = await start();
    await session.chat(["one", good]);
    expect((await session.send(["two", bad]).result).error.message).toContain(message);
    expect(await session.chat("three")).toBe("ok");
    expect(sent()).toContain(PNG);
    expect(sent()).toContain("[image omitted]");
    const before = refused.length;
    await session.chat("four");
    expect(refused).toHaveLength(before);
  });

  test("is left out of a tool's result, also after a reload", async () => {
    const { session, agent, engine, sent } = await start([calls("look")], [simple("look", () => ({ content: [bad] }))]);
    expect(await session.chat("go")).toBe("ok");
    const copy = JSON.parse(JSON.stringify(await agent.store.read(session.id, 0)));
    const { store } = createAgent({ engine });
    await store.append(session.id, copy, 0, session.info);
    expect(await (await agent.with({ store }).session(session.id)).chat(["and this?", good])).toBe("ok");
    expect(sent()).toContain(PNG);
  });
});

const refusing = (message, status) => Response.json({ error: { message } }, { status });

test("an image stays in if leaving it out did not help", async () => {
  const failures = [];
  const { session, requests } = await talk(
    CHAT,
    [],
    {},
    { fetch: async (...args) => failures.shift() ?? fetch(...args) },
  );
  await session.chat(["one", good]);
  failures.push(refusing("Invalid image", 400), refusing("Slow down", 429));
  expect((await session.send("two").result).error.code).toBe("rate_limit");
  await session.chat("three");
  expect(JSON.stringify(requests.at(-1))).toContain(PNG);
});

test("under withTextTools, a refused image costs only the run that brings it", async () => {
  const picky = async (url, init) => (init.body.includes(GONE) ? refusing("Invalid image", 400) : fetch(url, init));
  const { engine } = await serve(CHAT, [], { fetch: picky });
  const session = await createAgent({ engine: withTextTools(engine) }).session();
  expect((await session.send(["one", bad]).result).error.code).toBe("bad_request");
  expect(await session.chat("two")).toBe("ok");
});

test("a model without vision passes a new image to the next engine, and a passing failure is tried again", async () => {
  const failures = [refusing("No endpoints found that support image input", 404)];
  const { engine } = await serve(CHAT, [], {
    maxRetries: 1,
    fetch: async (...args) => failures.shift() ?? fetch(...args),
  });
  const agent = createAgent({ engine: fallback([engine, scripted(["seen"])]) });
  expect(await (await agent.session()).chat([good])).toBe("seen");
  failures.push(refusing("Temporary failure while processing image input", 503));
  expect(await (await agent.session()).chat([good])).toBe("ok");
});
