import pg from "pg";
import { onTestFinished } from "vitest";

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
    await Promise.all(pools.map((pool) => pool.ending || pool.end()));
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
