// The agent on each server and model as it really behaves: at its own address, and behind one that tells nothing.
import { createAgent, tool } from "tabagent";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import * as z from "zod";
import { collect } from "../../e2e/support/helpers.ts";
import { outputLimitOf } from "../../e2e/support/providers/anthropic-messages.ts";
import { engineFor, SERVERS } from "../../e2e/support/providers/servers.ts";
import { strictServer } from "../../e2e/support/providers/strict-server.ts";

const thinking = "Hm.";
const say = (text) => ({ thinking, text });
const use = (name) => ({ thinking, calls: [{ name }] });
const offers = ({ tools }, name) => tools.some((one) => one.name === name);

/** A model that calls `wanted`, if it wants any, unless the server or the prompt makes it do otherwise. */
const inclinedTo = (wanted) => (view) => {
  const { tools, choice, prompt, hasResult, isRebuked } = view;
  if (choice.name) return use(choice.name);
  if (choice === "none" || !tools.length || (hasResult && choice === "auto" && !isRebuked)) return say("Noon.");
  if (prompt.includes("get_time")) return use("get_time");
  if (offers(view, wanted)) return use(wanted);
  return choice === "required" || /call a tool/i.test(prompt) ? use(tools.at(-1).name) : say("Noon.");
};

const ROWS = SERVERS.flatMap((server) => server.models.map((model) => [server.name, model, server]));

describe.each(ROWS)("%s, %s", (name, model, row) => {
  let server;
  let play;
  beforeAll(async () => {
    server = await strictServer((_body, _turn, view) => play(view()), row.rules);
  });
  afterAll(() => server.close());

  /** A session on a new engine. `turn` gives the outcome of a request, and what happened on the way. */
  async function start(mind, options, extraTools = []) {
    let [ran, views] = [[], []];
    play = (view) => {
      // A model whose call did not run has been told so, and tries again.
      views.push({ ...view, isRebuked: view.hasResult && !ran.length });
      return mind(views.at(-1), ran);
    };
    const tools = ["erase", "get_time"].map((name) =>
      tool({ name, description: "Does it", run: () => ran.push(name) && "12:00" }),
    );
    const engine = engineFor(row, model, server.url, options);
    const session = await createAgent({ engine, tools: [...extraTools, ...tools] }).session();
    return async function turn(settings) {
      [ran, views] = [[], []];
      server.refusals.length = 0;
      const run = session.send("What time is it?", settings);
      const warnings = (await collect(run)).filter(({ type }) => type === "warning");
      for (const warning of warnings)
        expect(warning).toMatchObject({ code: expect.any(String), message: expect.stringMatching(/\w/) });
      return { ...(await run.result), ran, views, warnings, refusals: [...server.refusals] };
    };
  }

  describe.each([
    ["known", false],
    ["disguised", true],
  ])("%s", (_, isDisguised) => {
    /** Two turns that must finish, of which only the first may be refused, and only if `mayLearn`. */
    async function twice(settings, mind = inclinedTo("get_time"), mayLearn = isDisguised) {
      const turn = await start(mind, { isDisguised });
      const turns = [await turn(settings), await turn(settings)];
      const [first, second] = turns;
      // DeepSeek cannot ask for the reasoning of a plain reply before the history has one.
      if (isDisguised && /passed back/.test(second.refusals)) turns[1] = await turn(settings);
      for (const { status, error, refusals } of turns) {
        expect({ status, error: error?.message }, `after ${refusals}`).toEqual({ status: "done" });
      }
      expect(first.refusals, first.refusals.join(" | ")).toEqual(mayLearn ? [...new Set(first.refusals)] : []);
      expect(turns[1].refusals, turns[1].refusals.join(" | ")).toEqual([]);
      return turns;
    }

    /** A setting reaches the model in every request of a turn, or the caller hears that it did not. */
    function expectKeptOrWarned({ views, warnings }, key, ...values) {
      const changed = views.map((view) => view[key]).filter((value) => !values.includes(value));
      if (changed.length) expect(warnings, `${key} became ${changed[0]}`).not.toEqual([]);
    }

    test.each([true, false])("finishes a tool loop with default settings, stream: %s", async (stream) => {
      for (const { text, ran, usage, warnings } of await twice({ stream })) {
        expect({ text, ran }).toEqual({ text: "Noon.", ran: ["get_time"] });
        expect(usage).toMatchObject({ inputTokens: 20, outputTokens: 10 });
        if (!isDisguised) expect(warnings).toEqual([]);
      }
    });

    test.each(["off", "low", "medium", "high"])("takes thinking: %s", async (thinking) => {
      const [first, second] = await twice({ thinking });
      expect([first.ran, second.ran]).toEqual([["get_time"], ["get_time"]]);
      // To a model that does not think, nothing need be sent to stop it.
      const isPlain = /gpt-4|llama-?3|ministral|claude-\w+-4/.test(model);
      const same = thinking === "off" ? ["none", "minimal", ...(isPlain ? [undefined] : [])] : [thinking];
      expectKeptOrWarned(first, "effort", ...same);
    });

    test.each([
      ["auto", "get_time", ["get_time"]],
      ["none", "erase", []],
      ["required", undefined, [expect.any(String)]],
      [{ name: "get_time" }, "erase", ["get_time"]],
    ])("holds to toolChoice: %j", async (toolChoice, wanted, expected) => {
      for (const { text, ran } of await twice({ toolChoice }, inclinedTo(wanted))) {
        expect({ text, ran }).toEqual({ text: "Noon.", ran: expected });
      }
    });

    test("takes a temperature", async () => {
      const [first] = await twice({ temperature: 0.2 });
      expectKeptOrWarned(first, "temperature", 0.2);
    });

    test("takes an output limit that is more than the model can write", async () => {
      const [first] = await twice({ maxOutputTokens: 500_000 }, undefined, true);
      expectKeptOrWarned(first, "limit", 500_000);
    });

    test("calls a tool, and then gives typed output", async () => {
      const mind = (view, ran) =>
        ran.length || view.isHeld || !view.tools.length
          ? say(JSON.stringify({ hour: ran.length ? 12 : -1 }))
          : use("get_time");
      for (const { output } of await twice({ output: z.object({ hour: z.number() }) }, mind)) {
        expect(output).toEqual({ hour: 12 });
      }
    });
  });

  if (model !== row.models.at(-1)) return;

  test.each(["none", { name: "get_time" }])("runs no other tool for a model that defies %j", async (toolChoice) => {
    let defiances = 1;
    const turn = await start((view) => (defiances-- > 0 ? use("erase") : inclinedTo("get_time")(view)));
    expect((await turn({ toolChoice })).ran).not.toContain("erase");
  });

  test("shows the model every choice that a tool's schema has", async () => {
    const kinds = ["click", "scroll"].map((kind) => z.object({ kind: z.literal(kind) }));
    const input = z.object({ action: z.discriminatedUnion("kind", kinds), unit: z.literal("kelvin") });
    const turn = await start(() => say("Noon."), {}, [tool({ name: "act", description: "Acts", input, run() {} })]);
    const { views, refusals } = await turn();
    expect(refusals).toEqual([]);
    const { parameters } = views[0].tools.find((one) => one.name === "act");
    expect(JSON.stringify(parameters)).toMatch(/click.*scroll.*kelvin/);
  });

  if (name !== "Anthropic") return;

  test.each(row.models)("lets %s write all that it can, and streams its arguments", async (model) => {
    play = () => say("Noon.");
    const tools = [tool({ name: "get_time", description: "The time", run: () => "12:00" })];
    await (await createAgent({ engine: engineFor(row, model, server.url), tools }).session()).chat("Hi");
    expect(server.requests.at(-1)).toMatchObject({
      max_tokens: outputLimitOf(model),
      tools: [{ eager_input_streaming: true }],
    });
  });
});
