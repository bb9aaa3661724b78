import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { textOf } from "tabagent";
import { importPlugins } from "tabagent/node";
import { importPlugin, pluginHost } from "tabagent/plugins";
import { expect, onTestFinished, test, vi } from "vitest";
import { call, lines, open, simple } from "../../../e2e/support/helpers.ts";

const fail = () => {
  throw new Error("broken");
};

function tracked(log, name, fields) {
  return { name, load: async () => log.push(`+${name}`), unload: async () => log.push(`-${name}`), ...fields };
}

test("plugins load in order, unload in reverse, and a failure leaves none half loaded", async () => {
  const log = [];
  const host = await pluginHost([tracked(log, "a"), tracked(log, "b")]);
  const heard = vi.fn();
  host.subscribe(heard);
  await expect(host.load(tracked(log, "c"), { name: "d", load: fail })).rejects.toThrow('"d" failed to load: broken');
  await host.load(tracked(log, "e"), { name: "f", unload: fail });
  await host.unload("b");
  expect(host.plugins.map(({ name }) => name)).toEqual(["a", "e", "f"]);
  await expect(host.unload("b")).rejects.toMatchObject({ code: "not_found" });
  await expect(host.close()).rejects.toThrow('"f" failed to unload');
  expect(log.join(" ")).toBe("+a +b +c -c +e -b -e -a");
  expect([host.plugins, heard.mock.calls.length]).toEqual([[], 3]);
});

test.each([
  ['the name "a"', { name: "a" }],
  ['the tool "t"', { tools: [simple("t", fail)] }],
  ['the command "/go"', { commands: [{ name: "go" }] }],
  ['the shortcut "ctrl+shift+k"', { keybindings: [{ keys: "shift + Control + k" }] }],
  ['the widget "w"', { widgets: [{ name: "w" }] }],
])("a clash on %s fails before anything loads", async (claim, fields) => {
  const log = [];
  const first = tracked(log, "a", {
    tools: [simple("t", fail)],
    commands: [{ name: "go" }],
    keybindings: [{ keys: "Ctrl+Shift+K" }],
    widgets: [{ name: "w" }],
  });
  await expect(pluginHost([first, tracked(log, "b", fields)])).rejects.toThrow(`both have ${claim}`);
  expect(log).toEqual([]);
});

test("a plugin that was not awaited, and a misspelt command or shortcut, are refused", async () => {
  await expect(pluginHost([Promise.resolve({ name: "a" })])).rejects.toThrow(/await it/);
  await expect(pluginHost([{ name: "a", commands: [{ name: "/go" }] }])).rejects.toThrow(/no slash/);
  for (const keys of ["", "Ctrl+", "Ctrl", "Hyper+K", "Ctrl-K"]) {
    await expect(pluginHost([{ name: "a", keybindings: [{ keys }] }])).rejects.toThrow(/not a shortcut/);
  }
});

test("commands get their arguments, other lines are messages, and a broken widget shows its error", async () => {
  const commands = [
    { name: "say", run: (args, { app }) => ({ send: `${app} ${args}` }) },
    { name: "quiet", run() {} },
    { name: "bad", run: fail },
  ];
  const widgets = [
    { name: "bad", render: fail },
    { name: "id", title: "Id", render: ({ id }) => [id] },
  ];
  const host = await pluginHost([{ name: "a", commands, widgets }]);
  const { session } = await open([]);
  const run = (line) => host.runCommand(line, { session, app: "app" });
  expect(await run("/say  one\n two\n")).toEqual({ send: "app one\n two" });
  expect(await run("/quiet")).toEqual({});
  for (const line of ["say", "/", "/tmp is full", "/say/x", "/__proto__"]) expect(await run(line)).toBeUndefined();
  await expect(run("/bad")).rejects.toThrow("/bad failed: broken");
  expect(host.widgets(session)).toEqual([
    { name: "bad", title: "bad", items: [{ text: "broken", status: "failed" }] },
    { name: "id", title: "Id", items: [{ text: session.id }] },
  ]);
});

test.each([
  ["Alt+T", { key: "†", code: "KeyT", altKey: true }, true],
  ["Ctrl+K", { key: "л", code: "KeyK", ctrlKey: true }, true],
  ["Ctrl+Q", { key: "a", code: "KeyQ", ctrlKey: true }, false],
  ["Ctrl+?", { key: "?", ctrlKey: true, shiftKey: true }, true],
  ["Ctrl++", { key: "+", ctrlKey: true }, true],
  ["Ctrl+Space", { key: " ", ctrlKey: true }, true],
  ["Esc", { key: "Escape" }, true],
  ["Esc", { key: "Escape", isComposing: true }, false],
  ["Ctrl+Alt+Q", { key: "@", code: "KeyQ", ctrlKey: true, altKey: true, getModifierState: () => true }, false],
])("%s against %j matches: %s", async (keys, press, matches) => {
  const host = await pluginHost([{ name: "a", keybindings: [{ keys, command: "/go" }] }]);
  expect(host.commandFor(press)).toBe(matches ? "/go" : undefined);
});

test("a shortcut, in any order and case, matches exactly its own modifiers", async () => {
  const modifiers = fc.shuffledSubarray(["ctrl", "meta", "alt", "shift"]);
  const key = fc.constantFrom("k", "F2", "Enter", "ArrowUp");
  const property = fc.asyncProperty(modifiers, modifiers, key, async (bound, held, key) => {
    const host = await pluginHost([
      { name: "a", keybindings: [{ keys: [...bound, key].join("+").toUpperCase(), command: "/go" }] },
    ]);
    const press = { key, ...Object.fromEntries(held.map((name) => [`${name}Key`, true])) };
    expect(host.commandFor(press) === "/go").toBe(bound.toSorted().join() === held.toSorted().join());
  });
  await fc.assert(property, { seed: 7, numRuns: 300 });
});

test("one plugin changes what was sent and steered, the reply, a call and a result, past a broken listener", async () => {
  const complaints = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => complaints.mockRestore());
  const shout = (message) => ({ ...message, content: [{ type: "text", text: textOf(message).toUpperCase() }] });
  const plugin = {
    name: "all",
    onEvent: fail,
    wrapRun: (run, next) => next({ ...run, input: `${run.input}!` }),
    async wrapModel(request, next) {
      const reply = await next({
        ...request,
        messages: request.messages.map((m) => (m.source === "steer" ? shout(m) : m)),
      });
      return {
        ...reply,
        content: reply.content.map((part) => (part.text ? { ...part, text: `${part.text}?` } : part)),
      };
    },
    wrapTool: async (use, next) => ({ content: `<${(await next({ ...use, input: { n: 2 } })).content}>` }),
  };
  const tools = [
    simple("t", async ({ n }, { session }) => (await session.steer("faster")) && n, { input: { type: "object" } }),
  ];
  const { session, engine } = await open([{ calls: [call("t", { n: 1 })] }, "ok"], { tools, plugins: [plugin] });
  expect((await session.send("go").result).text).toBe("ok?");
  expect(lines(engine.requests[1].messages)).toEqual(["user: go!", "assistant: ", "tool: <2>", "user: FASTER"]);
  expect(complaints).toHaveBeenCalled();
});

test("plugins are imported from a URL or a folder, and a broken one is named", async () => {
  const folder = mkdtempSync(join(tmpdir(), "plugins #% "));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const write = (path, text) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  };
  write("b.mjs", 'export default async () => ({ name: "b" })');
  write("a/index.mjs", 'export default { name: "a", version: "1.0.0" }');
  write("c.cjs", 'module.exports = { name: "c" }');
  for (const path of ["notes.md", "b.test.mjs", ".hidden.mjs", "node_modules/index.js", "data/x.js"]) write(path, "!");
  expect(await importPlugins(folder)).toEqual([{ name: "a", version: "1.0.0" }, { name: "b" }, { name: "c" }]);
  write("d.mjs", "export const x = 1");
  await expect(importPlugins(folder)).rejects.toThrow(/d\.mjs: its default export must be a plugin/);
  await expect(importPlugins(join(folder, "none"))).rejects.toMatchObject({ code: "not_found" });
  expect(await importPlugin('data:text/javascript,export default { name: "e" }')).toEqual({ name: "e" });
});
