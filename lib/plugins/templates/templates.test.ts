import fc from "fast-check";
import { pluginHost, renderTemplate, templates } from "tabagent/plugins";
import { memoryWorkspace } from "tabagent/workspace";
import { expect, test } from "vitest";

test.each([
  [
    "Hi {{ name }}, {{n}} {{no}} {{größe}}",
    { name: "{{n}} $&", n: 0, no: false, größe: [1] },
    "Hi {{n}} $&, 0 false [1]",
  ],
  ["{{#if a}}{{b}}{{/if}}{{#unless a}}none{{/unless}}", { a: [] }, "none"],
  ["\\{{a}} style={{ top: 0 }} {{{a}}} {{}} {{", { a: "x" }, "{{a}} style={{ top: 0 }} {x} {{}} {{"],
  ["{{__proto__}}{{#if toString}}!{{/if}}", JSON.parse('{"__proto__":"data"}'), "data"],
])("%j renders", (template, values, output) => {
  expect(renderTemplate(template, values)).toBe(output);
});

test.each([
  ["{{a}} {{constructor}} {{a}}", 'needs a value for "a", "constructor".'],
  ["x\n{{#if a}}{{#if b}}{{/if}}", "Line 2 of the template opens {{#if a}}"],
  ["{{#if a}}{{/unless}}", "{{/unless}}, which matches no open block"],
  ["{{#if a}}{{else}}{{else}}{{/if}}", "{{else}}, which matches no open block"],
  ["{{#each a}}{{/each}}", "{{#each a}}, which is neither"],
  ["{{#if}}{{/if}}", "{{#if}}, which is neither"],
])("%j is refused", (template, message) => {
  expect(() => renderTemplate(template)).toThrow(message);
});

test("a dotted name reaches into a value, and only to its own fields", () => {
  const values = { user: { name: "Kim", admin: false }, "a.b": "whole", a: { b: "part" } };
  expect(renderTemplate("{{user.name}}{{#unless user.admin}}!{{/unless}} {{a.b}}", values)).toBe("Kim! whole");
  for (const name of ["user.age", "user.constructor", "user.name.length"]) {
    expect(() => renderTemplate(`{{${name}}}`, values)).toThrow(`"${name}"`);
  }
});

test("any tree of blocks renders as the tree says, whatever the values hold", () => {
  const name = fc.constantFrom("a", "b", "c");
  const { nodes } = fc.letrec((tie) => ({
    nodes: fc.array(tie("node"), { maxLength: 4 }),
    node: fc.oneof(
      { maxDepth: 4 },
      fc.stringMatching(/^[a-z #/\n]*$/),
      fc.record({ name }),
      fc.record({ name, kind: fc.constantFrom("if", "unless"), yes: tie("nodes"), no: fc.option(tie("nodes")) }),
    ),
  }));
  const write = (list) =>
    list
      .map((node) => {
        if (!node.kind) return node.name ? `{{${node.name}}}` : node;
        return `{{#${node.kind} ${node.name}}}${write(node.yes)}${node.no ? `{{else}}${write(node.no)}` : ""}{{/${node.kind}}}`;
      })
      .join("");
  const evaluate = (list, values) =>
    list
      .map((node) => {
        if (!node.kind) return node.name ? values[node.name] : node;
        return evaluate(!!values[node.name] === (node.kind === "if") ? node.yes : (node.no ?? []), values);
      })
      .join("");
  const value = fc.constantFrom("", "x", "{{a}}", "{{/if}}", "$1\\");
  const property = fc.property(nodes, fc.record({ a: value, b: value, c: value }), (tree, values) => {
    expect(renderTemplate(write(tree), values)).toBe(evaluate(tree, values));
  });
  fc.assert(property, { seed: 7, numRuns: 500 });
});

test("deep nesting and a flood of braces are no trouble", () => {
  expect(renderTemplate(`${"{{#if a}}".repeat(50_000)}x${"{{/if}}".repeat(50_000)}`, { a: 1 })).toBe("x");
  expect(renderTemplate("{{ ".repeat(500_000))).toHaveLength(1_500_000);
});

test("the built-in templates need only code", async () => {
  const prompts = await templates();
  expect(prompts.templates.map(({ name }) => name)).toEqual(["code-review", "debug", "document", "test", "refactor"]);
  for (const { name } of prompts.templates) {
    expect(prompts.render(name, { code: "f()", language: "Go" })).toMatch(/^[^{}]* Go code[^{}]*\n\nf\(\)$/);
    expect(() => prompts.render(name)).toThrow('for "code".');
  }
  expect(() => prompts.render("poem")).toThrow(/"poem".*code-review/);
});

test("a folder adds and overrides templates, each a command, and a broken one is named", async () => {
  const workspace = memoryWorkspace({
    "prompts/debug.md": "{{#if tone}}Be {{tone}}. {{/if}}Fix {{what}}",
    "prompts/stand up.md": "Sum up the day",
    "prompts/open.md": "{{#if a}}",
  });
  const prompts = await templates({ workspace, folder: "prompts", onProblem() {} });
  expect(prompts.problems).toMatchObject([{ file: "prompts/open.md" }]);
  const host = await pluginHost([prompts]);
  const sent = async (line) => (await host.runCommand(line, {})).send;
  expect(await sent('/debug tone="very brief" x=1 in a.ts')).toBe("Be very brief. Fix x=1 in a.ts");
  expect(await sent("/debug what=this")).toBe("Fix this");
  expect(await sent("/stand-up day")).toBe("Sum up the day\n\nday");
  await expect(sent("/debug")).rejects.toThrow('/debug failed: The template needs a value for "what"');
});
