// .ci/with-postgres node bench/cluster/trial.mjs SESSIONS LIMIT_SECONDS [calm]. It prints its figures as JSON.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { remoteAgent } from "../../dist/remote/index.js";
import { postgresStore } from "../../dist/stores/postgres.js";
import { CALLS } from "./agent.mjs";
import { checkClient, checkEffects } from "./checks.mjs";
import { crashDatabase, startMember } from "./processes.mjs";

const [sessions, limitSeconds] = process.argv.slice(2).map(Number);
const isCalm = process.argv.includes("calm");
const folder = mkdtempSync(join(tmpdir(), "tabagent-cluster-"));
const ledger = join(folder, "ledger");
process.on("exit", () => rmSync(folder, { recursive: true }));

const allSteps = sessions * (CALLS + 1);
const count = { steps: 0, finished: 0, deltas: 0, kills: 0, restarts: 0 };
setTimeout(() => {
  console.error(`Not done after ${limitSeconds} seconds:`, count);
  process.exit(1);
}, limitSeconds * 1000);

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
const store = postgresStore(pool);
const first = await startMember("server", ledger); // It makes pg-boss's tables.
const [second, ...workers] = await Promise.all(["server", "worker", "worker"].map((role) => startMember(role, ledger)));
const servers = [first, second];

/** As a load balancer with no health checks would: each request goes to either server, dead or alive. */
const fetchAs = (user) => (url, init) => {
  const target = Object.assign(new URL(url), { port: servers[Math.floor(Math.random() * 2)].port });
  return fetch(target, { ...init, headers: { ...init.headers, "x-user": user } });
};

async function converse({ name, session }) {
  const run = session.send(name);
  const events = [];
  for await (const event of run) {
    events.push(event);
    if (event.type === "step_end") count.steps++;
    if (event.type === "text_delta") count.deltas++;
  }
  count.finished++;
  return { name, events, result: await run.result };
}

async function replace(member) {
  await member.kill();
  count.kills++;
  await member.start();
}

/** By progress and not by the clock, so that on any machine they fall while runs are under way. */
async function makeTrouble() {
  const restart = () => crashDatabase(pool).then(() => count.restarts++);
  const troubles = [
    [0.02, () => replace(servers[0])],
    [0.15, () => replace(workers[0])],
    [0.35, restart],
    [0.55, () => Promise.all([replace(servers[1]), replace(workers[1])])],
  ];
  for (const [share, strike] of troubles) {
    while (count.steps < share * allSteps && count.finished < sessions) await sleep(10);
    if (count.finished < sessions) await strike();
  }
}

const clients = await Promise.all(
  Array.from({ length: sessions }, async (_, index) => {
    const name = `user-${index}`;
    return { name, session: await remoteAgent({ url: "http://127.0.0.1/", fetch: fetchAs(name) }).session("s") };
  }),
);
const startedAt = performance.now();
const trouble = isCalm || makeTrouble();
const outcomes = await Promise.all(clients.map(converse));
const seconds = (performance.now() - startedAt) / 1000;
await trouble;
await Promise.all([...servers, ...workers].map((member) => member.kill()));

const results = [];
for (const outcome of outcomes) {
  const messages = (await store.read(`${outcome.name}/s`)).flatMap((entry) =>
    entry.type === "message" ? entry.message : [],
  );
  checkClient(outcome, messages);
  results.push(...messages.filter(({ role }) => role === "tool"));
}
const effects = readFileSync(ledger, "utf8").trimEnd().split("\n");
checkEffects(effects, results);
// With no live events, each reply would come as one delta, made from the log.
assert.ok(count.deltas > allSteps, "No reply was streamed from a worker to a client");

console.log(
  JSON.stringify({
    sessions,
    steps: count.steps,
    seconds: Number(seconds.toFixed(1)),
    "steps a second": Math.round(count.steps / seconds),
    kills: count.kills,
    "database restarts": count.restarts,
    effects: effects.length,
    "outcome unknown": results.filter(({ error }) => error).length,
    "replies begun again": outcomes.flatMap(({ events }) => events).filter(({ type }) => type === "retry").length,
  }),
);
process.exit();
