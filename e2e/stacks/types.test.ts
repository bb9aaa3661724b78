// The packed library's types, under TypeScript 5 and the current one, with the schema libraries that people have.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { pinned, project } from "./support/project.ts";

const PACKAGES = [
  "typescript5@npm:typescript@5.9.3",
  "arktype@3.0.7",
  "valibot@1.6.0",
  "@valibot/to-json-schema@1.8.1",
  "zod3@npm:zod@3.25.76",
  "zod-to-json-schema@3.25.2",
  "vue@3.5.47",
  ...["typescript", "zod", "react", "@types/node", "@types/react"].map(pinned),
];

let app;
beforeAll(async () => {
  app = await project({ packages: PACKAGES });
  cpSync(join(import.meta.dirname, "programs"), app.folder, { recursive: true });
}, 600_000);
afterAll(() => app.remove());

describe.each(["typescript5", "typescript"])("%s", { timeout: 300_000 }, (compiler) => {
  const FLAGS = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2023", "--types", "node"];
  const check = (...args) => app.run("node", `node_modules/${compiler}/bin/tsc`, ...FLAGS, ...args);

  test("types tools from every schema library, and narrows by a tool's name", async () => {
    expect(await check("--skipLibCheck", "schemas.ts", "ui.ts")).toBe("");
  });

  test("needs no DOM library on a server", async () => {
    expect(await check("--lib", "es2023", "server.ts")).toBe("");
  });
});

test("each schema library checks a call when it is given as the manual says", async () => {
  await app.run("node", "node_modules/typescript5/bin/tsc", "--noCheck", "--module", "nodenext", "schemas.ts");
  const outcomes = JSON.parse(await app.run("node", "schemas.js"));
  const names = ["zod", "arktype", "valibot", "zod_mini", "zod_3"];
  expect(outcomes).toEqual(Object.fromEntries(names.map((name) => [name, ["invalid", "2.0"]])));
}, 120_000);

test("a session, its run and its agent work inside Vue's ref()", async () => {
  app.write({
    "reactive.js": `
      import { createAgent } from "tabagent";
      import { scripted } from "tabagent/testing";
      import { reactive, ref } from "vue";
      const state = reactive({ agent: createAgent({ engine: scripted(["one", "two"]) }) });
      const session = ref(await state.agent.session());
      const run = ref(session.value.send("a"));
      for await (const _event of run.value);
      console.log((await run.value.result).text, await session.value.chat("b"), session.value.messages.length);`,
  });
  expect(await app.run("node", "reactive.js")).toBe("one two 4\n");
}, 120_000);
