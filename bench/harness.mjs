import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const here = fileURLToPath(new URL(".", import.meta.url));
export const round = (value) => Number(value.toPrecision(3));

/** A library's adapter for long conversations: with its own documented trimming, if it has any that must be set up. */
export function adapterOf(library) {
  const trimming = `./trimming/${library}.mjs`;
  return existsSync(new URL(trimming, import.meta.url)) ? trimming : `./adapters/${library}.mjs`;
}

/** User and system time of all this process's threads. */
export function cpuMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Runs a script of this folder in a fresh process, and reads its last line as JSON. */
export function inProcess(script, ...args) {
  const env = { ...process.env, OPENAI_AGENTS_DISABLE_TRACING: "1", LANGSMITH_TRACING: "false" };
  const output = execFileSync(process.execPath, ["--expose-gc", script, ...args.map(String)], {
    cwd: here,
    env,
    encoding: "utf8",
  });
  return JSON.parse(output.trim().split("\n").at(-1));
}
