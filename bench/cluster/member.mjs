// One process of the cluster: node member.mjs server|worker LEDGER [PORT]
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import pg from "pg";
import { pgBossQueue, serve } from "../../dist/server/index.js";
import { postgresStore } from "../../dist/stores/postgres.js";
import { agentOn } from "./agent.mjs";

// From the working folder, so that the tests need not install the benchmarks' packages.
const PgBoss = createRequire(`${process.cwd()}/`)("pg-boss");

const [role, ledger, port] = process.argv.slice(2);
process.on("disconnect", () => process.exit());

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
const agent = agentOn(postgresStore(pool), ledger);
const boss = new PgBoss({ connectionString: process.env.DATABASE_URL, max: 4, schedule: false });
boss.on("error", console.error);
await boss.start();
const queue = pgBossQueue(boss, agent);

if (role === "worker") {
  queue.work();
  process.send({});
} else {
  const handler = serve(agent, { authorize: (request) => request.headers.get("x-user"), queue });
  const server = createServer(async (incoming, outgoing) => {
    const leaving = new AbortController();
    outgoing.on("close", () => leaving.abort());
    const { method, headers, url } = incoming;
    const body = method === "POST" ? Readable.toWeb(incoming) : undefined;
    const init = { method, headers, body, duplex: "half", signal: leaving.signal };
    const response = await handler(new Request(`http://127.0.0.1${url}`, init));
    outgoing.writeHead(response.status, Object.fromEntries(response.headers));
    await pipeline(Readable.fromWeb(response.body), outgoing).catch(() => {});
  });
  server.listen({ host: "127.0.0.1", port: Number(port), backlog: 4096 }, () => process.send(server.address()));
}
