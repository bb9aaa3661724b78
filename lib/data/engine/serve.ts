// This folder is the worker's side of a query: it loads the files that a query names into SQLite, runs the query, and
// turns the result into rows or a file.
import type { SqlJsStatic } from "sql.js";
import { importSqlJs } from "#sql-js";
import { hasCode, messageOf } from "../../core/values/errors.js";
import { parentPort } from "../../runtime/thread.js";
import { missingPackage } from "../missing.js";
import type { Answer, Ask, FromWorker, Job, Outcome, Source, ToWorker } from "../protocol.js";
import { Catalog, type Files } from "./catalog.js";
import { runQuery } from "./query.js";
import { toFile } from "./save.js";

/** Each call of `dataTools` has a database of its own. Only those used last are kept. */
const MAX_CATALOGS = 4;

async function startEngine(): Promise<SqlJsStatic> {
  const start = await importSqlJs().then(
    (module) => module.default,
    (error: unknown) => error,
  );
  if (typeof start !== "function") throw missingPackage("sql.js", "A query", start);
  return start({ useOldExtensionFunctions: false });
}

export function serveQueries(): void {
  const port = parentPort<FromWorker, ToWorker>();
  const catalogs = new Map<number, Catalog>();
  let engine: SqlJsStatic | undefined;
  let hear: (reply: Extract<ToWorker, { type: "answer" }>) => void;

  const ask = <T extends Answer>(question: Ask): Promise<T> =>
    new Promise((resolve, reject) => {
      hear = ({ value, problem }) => (value ? resolve(value as T) : reject(new Error(problem)));
      port.post(question);
    });

  const files: Files = {
    find: (name) => ask<Source>({ type: "find", name }),
    async read({ path, size }) {
      const bytes = new Uint8Array(size);
      for (let start = 0; ; ) {
        const piece = await ask<Uint8Array>({ type: "piece", start });
        if (!piece.length && start === size) return bytes;
        if (!piece.length || start + piece.length > size) throw new Error(`"${path}" is changing. Try again.`);
        bytes.set(piece, start);
        start += piece.length;
      }
    },
  };

  async function run(owner: number, job: Job): Promise<Outcome> {
    engine ??= await startEngine();
    const catalog = catalogs.get(owner) ?? new Catalog(new engine.Database(), files);
    catalogs.delete(owner);
    catalogs.set(owner, catalog);
    for (const [key, oldest] of [...catalogs].slice(0, -MAX_CATALOGS)) {
      oldest.database.close();
      catalogs.delete(key);
    }
    const outcome = await runQuery(catalog, job, () => port.post({ type: "running" }));
    port.post({ type: "ran" });
    const saved = job.saveAs && (await toFile(job.saveAs, outcome));
    return { ...outcome, ...saved, rows: outcome.rows.slice(0, job.maxRows) };
  }

  port.listen((message) => {
    if (message.type === "answer") return hear(message);
    run(message.owner, message.job).then(
      (outcome) => port.post({ type: "done", outcome }),
      (error: unknown) =>
        port.post({
          type: "failed",
          problem: messageOf(error),
          isPackageMissing: hasCode(error, "missing_dependency"),
        }),
    );
  });
}
