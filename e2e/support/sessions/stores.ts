import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { createAgent } from "tabagent";
import { scripted } from "tabagent/testing";
import { expect, onTestFinished } from "vitest";
import { results } from "../helpers.ts";

/** A folder that is deleted when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "tabagent-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** An empty schema on the server at DATABASE_URL, with a maker of pools on it. All is gone when the test ends. */
export async function scratchSchema() {
  const name = `test_${crypto.randomUUID().replaceAll("-", "")}`;
  const url = new URL(process.env.DATABASE_URL);
  url.searchParams.set("options", `-c search_path=${name}`);
  url.searchParams.set("application_name", name);
  const admin = new pg.Pool({ connectionString: process.env.DATABASE_URL, options: `-c search_path=${name}` });
  const pools = [];
  await admin.query(`create schema ${name}`);
  onTestFinished(async () => {
    await Promise.all(pools.map((pool) => pool.end()));
    await admin.query(`drop schema ${name} cascade`);
    await admin.end();
  });
  return {
    url: url.href,
    admin,
    pool(options) {
      pools.push(new pg.Pool({ connectionString: url.href, ...options }));
      return pools.at(-1);
    },
    /** Ends the connections of this schema's pools, and no others. */
    dropConnections: () =>
      admin.query("select pg_terminate_backend(pid, 10000) from pg_stat_activity where application_name = $1", [name]),
  };
}

/** Starts store-worker.js on a folder or a database. */
export async function startWorker(place) {
  const child = fork(new URL("store-worker.js", import.meta.url), [place], { execArgv: [] });
  const exited = once(child, "exit");
  const events = [];
  const next = (key) =>
    new Promise((resolve, reject) => {
      const hear = (message) => {
        if ("event" in message !== (key === "event")) return;
        child.off("message", hear);
        resolve(message[key]);
      };
      child.on("message", hear);
      exited.then(([code]) => code && reject(new Error(`The worker failed with code ${code}.`)));
    });
  const kill = async () => {
    child.kill("SIGKILL");
    await exited;
  };
  onTestFinished(kill);
  await next("event");
  child.on("message", ({ event }) => event && events.push(event));
  return {
    child,
    events,
    kill,
    nextEvent: () => next("event"),
    call(...command) {
      child.send(command);
      return next("result");
    },
  };
}

/** Two processes race to step the same sessions, and one is killed in the middle of a side effect. */
export async function expectNoRepeatedEffect(store, place) {
  const ids = ["a", "b", "c", "d"];
  const total = 8;
  const ledger = join(scratchFolder(), "ledger");
  const agent = createAgent({ engine: scripted(() => ({ error: new Error("Left for the workers") })), store });
  for (const id of ids) await (await agent.session(id)).send("Go").result;

  const workers = await Promise.all([startWorker(place), startWorker(place)]);
  const hanging = Promise.race(workers.map((worker, index) => worker.nextEvent().then(() => index)));
  const finished = workers.map((worker) => worker.call("advance", ids, ledger, total, "a 3"));
  const victim = await hanging;
  expect((await agent.session("a")).status).toBe("running");
  await workers[victim].kill();
  await finished[1 - victim];

  const effects = readFileSync(ledger, "utf8").trim().split("\n");
  expect(effects).toEqual([...new Set(effects)]);
  for (const id of ids) {
    const session = await agent.session(id);
    const errors = results(session).map(({ error }) => error);
    expect([session.status, errors.length]).toEqual(["idle", total]);
    if (id === "a") expect(errors[3]).toBe("outcome_unknown");
    // The kill may also have caught another session's call, before or after its effect.
    expect(errors.filter(Boolean).length).toBeLessThan(2);
    for (const [number, error] of errors.entries()) if (!error) expect(effects).toContain(`${id} ${number}`);
  }
}
