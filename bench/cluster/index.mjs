// Two servers and two workers on a throw-away PostgreSQL, with a scripted engine. A trial fails unless its checks hold.
import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** `cwd` is a folder that has pg-boss installed. */
export async function trial({ sessions, limitSeconds, isCalm, cwd = pathOf("..") }) {
  const command = [process.execPath, pathOf("trial.mjs"), sessions, limitSeconds, ...(isCalm ? ["calm"] : [])];
  const { stdout } = await promisify(execFile)("bash", [pathOf("../../.ci/with-postgres"), ...command], { cwd });
  return JSON.parse(stdout);
}

export async function cluster() {
  const size = { sessions: 1000, limitSeconds: 300 };
  return {
    "scripted engine, calm": await trial({ ...size, isCalm: true }),
    "scripted engine, with kills": await trial(size),
  };
}
