// A process that uses a store as its parent tells it to: `node store-worker.js FOLDER_OR_DATABASE_URL`.
import { appendFileSync, closeSync, openSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { createAgent, tool } from "tabagent";
import { fileStore } from "tabagent/node";
import { postgresStore } from "tabagent/postgres";
import { scripted } from "tabagent/testing";

const [place] = process.argv.slice(2);
const store = place.startsWith("postgres")
  ? postgresStore(new (await import("pg")).Pool({ connectionString: place, max: 2 }))
  : fileStore(place);

const commands = {
  lock: async (id) => !!(await store.lock(id)),
  list: () => store.list(),

  /** Appends three entries at a time until it is killed, and reports each new length. */
  async appendForever(id, size) {
    for (let { length } = await store.read(id); ; length += 3) {
      const entries = [0, 1, 2].map((step) => ({ type: "context", text: "é".repeat(size), at: length + step }));
      await store.append(id, entries, length, { id, updatedAt: length + 3 });
      process.send({ event: length + 3 });
    }
  },

  async count(id, times) {
    const session = await createAgent({ engine: scripted([]), store }).session(id);
    for (let done = 0; done < times; ) {
      await session
        .setState("count", (count = 0) => count + 1)
        .then(
          () => done++,
          (error) => error.code === "conflict" || Promise.reject(error),
        );
    }
  },

  /** Takes the lock again and again. Making `marker` fails if another process is inside too. */
  async contend(id, marker, times) {
    for (let done = 0; done < times; ) {
      const unlock = await store.lock(id);
      if (!unlock) continue;
      closeSync(openSync(marker, "wx"));
      await sleep(1);
      rmSync(marker);
      await unlock();
      done++;
    }
  },

  /** Steps sessions until each has made `total` charges. The first worker to make charge `hangAt` stops inside it. */
  async advance(ids, ledger, total, hangAt) {
    const charge = tool({
      name: "charge",
      description: "Has a side effect",
      input: { type: "object" },
      timeoutMs: Number.POSITIVE_INFINITY,
      async run({ number }, { session }) {
        appendFileSync(ledger, `${session.id} ${number}\n`);
        if (`${session.id} ${number}` !== hangAt) return "ok";
        process.send({ event: "hanging" });
        await new Promise(() => {});
      },
    });
    const engine = scripted(({ messages }) => {
      const number = messages.filter(({ role }) => role === "tool").length;
      return number < total ? { calls: [{ name: "charge", input: { number } }] } : "done";
    });
    const agent = createAgent({ engine, store, tools: [charge], maxSteps: 100, tokenBudget: 1e9 });
    await Promise.all(
      ids.map(async (id) => {
        const session = await agent.session(id);
        for (;;) {
          const { status, error } = await session.resume({ steps: 1 }).result;
          if (status === "done") return;
          if (error && error.code !== "busy") throw error;
          await sleep(Math.random() * 10);
        }
      }),
    );
  },
};

process.on("message", async ([name, ...args]) => process.send({ result: await commands[name](...args) }));
process.on("disconnect", () => process.exit());
process.send({ event: "ready" });
