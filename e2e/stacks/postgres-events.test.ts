import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { postgresStore } from "tabagent/postgres";
import { describe, expect, onTestFinished, test } from "vitest";
import { gate } from "../support/helpers.ts";
import { agentOn } from "../support/sessions/stores.ts";
import { scratchSchema } from "./support/postgres.ts";

const eventually = (read) => expect.poll(read, { timeout: 20_000 });
const START = { type: "step_start", step: 1 };
const END = { type: "step_end", step: 1 };
const delta = (text) => ({ type: "text_delta", text });
const tell = (store, ...events) => {
  for (const event of events) store.notify({ sessionId: "s", sender: "test", event });
};

/** Resolves to the list of what `store` hears of session "s", once it is hearing `sender`. */
async function listen(store, sender) {
  const heard = [];
  let isHearing = false;
  const unwatch = store.watch(({ sessionId, event }) => {
    isHearing = true;
    if (sessionId === "s") heard.push(event);
  });
  onTestFinished(() => void unwatch());
  await eventually(() => {
    sender.notify({ sessionId: "probe", sender: "test", event: { type: "change" } });
    return isHearing;
  }).toBe(true);
  return heard;
}

describe.skipIf(!process.env.DATABASE_URL)("live events between pools", () => {
  test.each([1, 10])(
    "on pools of %i, they come once, in order, merged, at any size, and in their schema only",
    async (max) => {
      const [schema, other] = [await scratchSchema(), await scratchSchema()];
      const [sender, receiver] = [postgresStore(schema.pool({ max })), postgresStore(schema.pool({ max }))];
      const [heard, own] = [await listen(receiver, sender), await listen(sender, receiver)];
      const strangers = await listen(postgresStore(other.pool()), postgresStore(other.pool()));
      const long = `${"x".repeat(30_000)}${"é😀\0".repeat(5000)}\ud800`;
      const sent = [START, delta("a"), delta(long), { type: "message", message: "y".repeat(300_000) }, END];
      tell(sender, ...sent);
      await eventually(() => heard).toEqual([START, delta(`a${long}`), { type: "change" }, END]);
      tell(receiver, START);
      await eventually(() => own).toEqual([...sent, START]);
      expect(strangers).toEqual([]);
    },
  );

  test("a subscriber catches up on what was written while it was cut off", async () => {
    const schema = await scratchSchema();
    const pool = schema.pool();
    let network;
    pool.query = ((query) => async (text, values) => {
      await network;
      return query(text, values);
    })(pool.query.bind(pool));
    const [store, writer] = [postgresStore(pool), postgresStore(schema.admin)];
    const session = await agentOn(store).session("s");
    onTestFinished(session.subscribe(() => {}));
    await listen(store, writer);
    network = gate();
    await schema.dropConnections();
    await writer.append(
      "s",
      [
        { type: "session", format: 1, at: 1 },
        { type: "context", text: "new", at: 1 },
      ],
      0,
      {},
    );
    network.open();
    await eventually(() => session.context).toBe("new");
  });

  test("a batch that fails becomes a change, and leaves no hole in a reply", async () => {
    const schema = await scratchSchema();
    const pool = schema.pool();
    pool.query = (
      (query) => (text, values) =>
        String(values).includes("doomed") ? Promise.reject(new Error("Connection lost")) : query(text, values)
    )(pool.query.bind(pool));
    const sender = postgresStore(pool);
    const heard = await listen(postgresStore(schema.pool()), sender);
    tell(sender, START, delta("a"));
    await eventually(() => heard).toHaveLength(2);
    tell(sender, delta("doomed"));
    await eventually(() => heard).toHaveLength(3);
    tell(sender, delta("c"), END, START, delta("d"));
    await eventually(() => heard).toEqual([START, delta("a"), { type: "change" }, END, START, delta("d")]);
  });

  test("pool.end() closes every connection, though someone still watches", async () => {
    const schema = await scratchSchema();
    const pool = schema.pool();
    await listen(postgresStore(pool), postgresStore(schema.admin));
    await pool.end();
    const name = new URL(schema.url).searchParams.get("application_name");
    const open = () => schema.admin.query("select 1 from pg_stat_activity where application_name = $1", [name]);
    await eventually(async () => (await open()).rows).toEqual([]);
  });

  test("a process that watches still exits by itself", async () => {
    const program = `import pg from "pg";
      import { postgresStore } from "tabagent/postgres";
      const open = () => postgresStore(new pg.Pool({ connectionString: process.argv[1], allowExitOnIdle: true }));
      const sender = open();
      const timer = setInterval(() => sender.notify({ sessionId: "s", sender: "", event: { type: "change" } }), 50);
      open().watch(() => (clearInterval(timer), console.log("heard")));`;
    const args = ["--input-type=module", "--eval", program, (await scratchSchema()).url];
    expect((await promisify(execFile)("node", args, { timeout: 30_000 })).stdout).toContain("heard");
  });
});
