import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { root } from "../support/serve.ts";

const PROGRAM = `
import { createAgent } from "tabagent";
import { anthropic } from "tabagent/anthropic";
import { gemini } from "tabagent/gemini";
import { fallback, models } from "tabagent/models";
import { openaiResponses } from "tabagent/openai";
import * as z from "zod";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

const model = models({ anthropic: { apiKey: "k" }, mine: (model) => gemini({ model }) });
const engine = fallback([anthropic({ model: "m" }), openaiResponses({ model: "m" }), model("mine/m")]);
const session = await createAgent({ engine }).session();

const byZod = await session.send("go", { output: z.object({ n: z.string().transform(Number) }) }).result;
true satisfies Same<typeof byZod.output, { n: number } | undefined>;

const plain = await session.resume({ output: { type: "array", items: { enum: ["a", "b"] } } }).result;
true satisfies Same<typeof plain.output, ("a" | "b")[] | undefined>;

// @ts-expect-error With no schema, nothing is known of the output.
(await session.send("go").result).output?.n;
`;

test("typed output has its schema's type, and the engines' types need no provider's SDK", () => {
  const project = mkdtempSync(join(tmpdir(), "tabagent-types-"));
  onTestFinished(() => rmSync(project, { recursive: true }));
  mkdirSync(join(project, "node_modules"));
  symlinkSync(root, join(project, "node_modules/tabagent"), "junction");
  symlinkSync(join(root, "node_modules/zod"), join(project, "node_modules/zod"), "junction");
  writeFileSync(join(project, "main.mts"), PROGRAM);
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  const flags = "--noEmit --strict --module nodenext --target es2023 --listFiles main.mts".split(" ");
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags], { cwd: project, encoding: "utf8" });
  expect([stdout.match(/.*error TS.*/g), status]).toEqual([null, 0]);
  expect(stdout).toContain("engines/anthropic/index.d.ts");
  expect(stdout).not.toMatch(/node_modules\/(@anthropic-ai|@google|openai)\//);
});
