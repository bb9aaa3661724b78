// Starts, kills and restarts what the trial runs on.
import { execFile, fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";

/** A server keeps its port from one life to the next. */
export async function startMember(role, ledger) {
  let child;
  const member = {
    port: 0,
    async start() {
      const stdio = ["ignore", "ignore", process.env.CLUSTER_LOG ? "inherit" : "ignore", "ipc"];
      child = fork(new URL("member.mjs", import.meta.url), [role, ledger, member.port], { stdio });
      const died = once(child, "exit").then(([code, signal]) => {
        if (signal !== "SIGKILL") throw new Error(`A ${role} ended by itself (${code}). Set CLUSTER_LOG=1 to see why.`);
      });
      died.catch((error) => {
        console.error(error);
        process.exit(1);
      });
      member.port = (await once(child, "message"))[0].port ?? 0;
    },
    async kill() {
      if (child.kill("SIGKILL")) await once(child, "exit");
    },
  };
  await member.start();
  return member;
}

/** Stops the database with no shutdown, so that it comes back through crash recovery. */
export async function crashDatabase(pool) {
  const data = (await pool.query("show data_directory")).rows[0].data_directory;
  if (!data.startsWith("/tmp/tabagent-postgres.")) throw new Error("Only a throw-away database may be restarted.");
  const [postgres] = readFileSync(join(data, "postmaster.opts"), "utf8").split(" ");
  const { uid, gid } = statSync(data);
  const args = ["restart", "--pgdata", "data", "--mode", "immediate", "--wait", "--log", "log"];
  await promisify(execFile)(join(dirname(postgres), "pg_ctl"), args, { cwd: dirname(data), uid, gid });
}
