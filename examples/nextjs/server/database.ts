import pg from "pg";
import PgBoss from "pg-boss";
import type { PostgresPool } from "tabagent/postgres";

export interface Database {
  readonly pool: PostgresPool;
  readonly boss: PgBoss;
  readonly isEmbedded: boolean;
}

export function connectTo(connectionString: string): Database {
  const pool = new pg.Pool({ connectionString, allowExitOnIdle: true });
  return { pool, boss: new PgBoss({ connectionString }), isEmbedded: false };
}

/** PGlite is PostgreSQL inside this process, with its files in `folder`. */
export async function embed(folder: string): Promise<Database> {
  // Left to Node, since PGlite finds its WebAssembly beside its own files.
  const { PGlite } = await import(/* webpackIgnore: true */ "@electric-sql/pglite");
  const pool = await PGlite.create(folder);
  // pg-boss sends scripts of several statements, which only `exec` takes.
  const executeSql = async (text: string, values?: unknown[]): Promise<{ rows: unknown[] }> =>
    values?.length ? pool.query(text, values) : ((await pool.exec(text)).at(-1) ?? { rows: [] });
  return { pool, boss: new PgBoss({ db: { executeSql } }), isEmbedded: true };
}
