import { expect, test } from "vitest";
import { trial } from "../../bench/cluster/index.mjs";

// DATABASE_URL shows that PostgreSQL is installed. The trial starts a server of its own, since it crashes it.
test.skipIf(!process.env.DATABASE_URL)(
  "sessions finish through kills and a database crash, with no effect twice and no event missed",
  async () => {
    const figures = await trial({ sessions: 30, limitSeconds: 100, cwd: import.meta.dirname });
    expect(figures).toMatchObject({ steps: 120, kills: 4, "database restarts": 1 });
  },
  120_000,
);
