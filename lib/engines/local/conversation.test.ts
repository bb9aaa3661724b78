import { createAgent, textOf, tool } from "tabagent";
import { expect, test } from "vitest";
import { call } from "../../../e2e/support/helpers.ts";
import { ask, engineFor, seeded, weather } from "../../../e2e/support/local/local-models.ts";
import { PROTOCOLS, serve } from "../../../e2e/support/providers/protocols.ts";

/** Only the prompt's last token is read again, so the cache tells whether two prompts are the very same. */
async function expectPrompt(folder, request, prompt) {
  const engine = engineFor(folder);
  const { usage } = await ask(engine, "Hi", { ...request, maxOutputTokens: 1 });
  const again = await ask(engine, "Hi", { instructions: `=${prompt}`, maxOutputTokens: 1 });
  expect(again.usage).toMatchObject({ inputTokens: usage.inputTokens, cachedTokens: usage.inputTokens - 1 });
}

const TOOLS = "{% for t in tools %}({{ t.function.name }}){% endfor %}";
const TURN = "[{{ m.role }}:{{ m.content }}]";
const ONE_SYSTEM = "{% if m.role == 'system' and not loop.first %}{{ raise_exception('No') }}{% endif %}";
const AFTER_SYSTEM = `{% if loop.first %}${TOOLS}{% endif %}`;

test.each([
  [
    "tools first",
    `${TOOLS}{% for m in messages %}${ONE_SYSTEM}${TURN}{% endfor %}`,
    "(get_weather)[system:Rules\n\nToday][user:Hi]",
  ],
  [
    "tools after the system text",
    `{% for m in messages %}${TURN}${AFTER_SYSTEM}{% endfor %}`,
    "[system:Rules](get_weather)[system:Today][user:Hi]",
  ],
  [
    "one system turn",
    `{% for m in messages %}${ONE_SYSTEM}${TURN}${AFTER_SYSTEM}{% endfor %}`,
    "[system:Rules](get_weather)[user:Today\n\nHi]",
  ],
  ["tools last", `{% for m in messages %}${TURN}{% endfor %}${TOOLS}`, "[system:Rules\n\nToday][user:Hi](get_weather)"],
])("the context follows the tools where the template allows: %s", async (_, body, prompt) => {
  // Instructions that start with "=" are the whole prompt.
  const template = `{% if messages[0].content[0] == '=' %}{{ messages[0].content[1:] }}{% else %}${body}{% endif %}`;
  await expectPrompt(seeded({ template }), { instructions: "Rules", context: "Today", tools: [weather] }, prompt);
});

const tiny = seeded();

test.each(["Be brief.", ""])(
  "with Qwen3's template and instructions %j, a new context keeps the tools cached",
  async (instructions) => {
    const engine = engineFor(tiny);
    const usageWith = async (context) =>
      (await ask(engine, "Hi", { instructions, context, tools: [weather], maxOutputTokens: 1 })).usage;
    const bare = await usageWith("");
    const first = await usageWith("Monday");
    const second = await usageWith("Friday");
    expect(first.inputTokens).toBeGreaterThan(bare.inputTokens);
    expect(second.cachedTokens).toBeGreaterThan(bare.inputTokens - 20);
    expect(second.cachedTokens).toBeLessThan(second.inputTokens - 5);
  },
);

test.each(PROTOCOLS)(
  "a session moves between $name and the local engine, in the middle of tool turns",
  async (protocol) => {
    let runs = 0;
    const tools = [tool({ ...weather, input: weather.parameters, run: () => `result ${++runs}` })];
    const working = (days) => ({ thinking: "hosted thought", calls: [call("get_weather", { city: "Oslo", days })] });
    const hosted = await serve(protocol, [working(1), working(2), { text: "hosted end" }]);
    const engine = engineFor(tiny);
    const answering = { engine, toolChoice: "none", maxOutputTokens: 4 };
    const session = await createAgent({ engine: hosted.engine, tools, thinking: "low" }).session();

    // Hosted calls, and the local model answers.
    await session.send("one", { steps: 1 }).result;
    expect(await session.resume(answering).result).toMatchObject({ status: "done" });
    // The local model calls, and the hosted one calls again and answers.
    await session.send("two", { engine, toolChoice: "required", steps: 1 }).result;
    expect(await session.resume().result).toMatchObject({ status: "done", text: "hosted end" });
    // The local model does a whole turn.
    await session.send("three", { engine, toolChoice: "required", steps: 1 }).result;
    expect(await session.resume(answering).result).toMatchObject({ status: "done" });
    expect(await session.chat("four")).toBe("ok");

    const [there, here] = [hosted.engine.id, engine.id];
    const replies = session.messages.filter(({ role }) => role === "assistant");
    expect(replies.map(({ model }) => model)).toEqual([there, here, here, there, there, here, here, there]);
    const results = ["result 1", "result 2", "result 3", "result 4"];
    expect(session.messages.filter(({ role }) => role === "tool").map(textOf)).toEqual(results);
    expect(JSON.stringify(hosted.requests.at(-1)).match(/result \d/g)).toEqual(results);

    // What a model is given of that history: every call and result, in order, and no thought of another model.
    let prompt;
    const template = {
      stop: [],
      render: (turns) => {
        prompt = turns.map(({ content }) => content).join("\n");
        return prompt;
      },
    };
    await session.chat("five", { engine: engineFor(tiny, { template }), maxOutputTokens: 1 });
    expect(prompt.match(/"get_weather", "arguments"|result \d|hosted \w+/g)).toEqual(
      results.flatMap((result, at) => ['"get_weather", "arguments"', result, ...(at === 2 ? ["hosted end"] : [])]),
    );
  },
);
