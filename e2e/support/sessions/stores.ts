import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createAgent } from "tabagent";
import { scripted } from "tabagent/testing";
import { expect, onTestFinished } from "vitest";
import { calls, gate, results, simple } from "../helpers.ts";

/** A folder that is deleted when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "tabagent-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** An agent that calls its one tool, `run`, and then says "done". */
export const agentOn = (store, run = () => "ok") => {
  const engine = scripted(({ messages }) => (messages.at(-1).role === "user" ? calls("work") : "done"));
  return createAgent({ engine, store, tools: [simple("work", run)] });
};

/** Runs that all hold their locks at the same moment. */
export async function expectRunsToOverlap(stores, count) {
  const allStarted = gate();
  let started = 0;
  const work = async (_, { saveCheckpoint }) => {
    if (++started === count) allStarted.open();
    await allStarted;
    await saveCheckpoint(1);
  };
  const chats = Array.from({ length: count }, async (_, index) => {
    const session = await agentOn(stores[index % stores.length], work).session();
    return [await session.chat("Go"), results(session)[0].error];
  });
  expect(await Promise.all(chats)).toEqual(Array(count).fill(["done", undefined]));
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
