import type { SqlValue, Statement } from "sql.js";
import { messageOf } from "../../core/values/errors.js";
import type { Job, Outcome, Value } from "../protocol.js";
import type { Catalog } from "./catalog.js";
import { divisionNote, refuseOtherCase, refusePitfalls } from "./pitfalls.js";
import { asWritten, makesFractions, strictStatement } from "./statement.js";

const MAX_COUNTED = 100_000;
/** What fits on a sheet, under a header. */
const MAX_SAVED = 1_048_575;
const MONEY_DECIMALS = 4;

interface ExactStatement {
  get(parameters: null, config: { useBigInt: true }): (SqlValue | bigint)[];
}

/** `onStart` is called when the files are loaded. */
export async function runQuery(catalog: Catalog, job: Job, onStart: () => void): Promise<Outcome> {
  const text = strictStatement(job.query);
  refusePitfalls(job.query);
  let statement: Statement | undefined;
  try {
    statement = await prepare(catalog, text, job);
    catalog.database.run("PRAGMA query_only = ON");
    onStart();
    const isMoney = !makesFractions(text) && !catalog.inUse.some(({ isFine }) => isFine);
    const [maxKept, maxCounted] = job.saveAs ? [MAX_SAVED, MAX_SAVED] : [job.maxRows, MAX_COUNTED];
    const rows: Value[][] = [];
    let rowCount = 0;
    for (; rowCount < maxCounted && statement.step(); rowCount++) {
      if (rowCount >= maxKept) continue;
      const row = (statement as unknown as ExactStatement).get(null, { useBigInt: true });
      rows.push(row.map((value) => toValue(value, isMoney)));
    }
    const isCountExact = rowCount < maxCounted || !statement.step();
    if (job.saveAs && !isCountExact) throw new Error(`A saved result can have at most ${MAX_SAVED} rows.`);
    const sources = catalog.inUse.map(({ path, reading }) => ({ path, reading }));
    return {
      columns: statement.getColumnNames().map(asWritten),
      rows,
      rowCount,
      isCountExact,
      sources,
      note: divisionNote(job.query),
    };
  } catch (error) {
    if (messageOf(error).includes("readonly database")) throw new Error("A query cannot change a file or a table.");
    throw error;
  } finally {
    statement?.free();
    catalog.database.run("PRAGMA query_only = OFF");
    catalog.release();
  }
}

/** SQLite is the judge of which names are tables: each that it misses is looked for among the files. */
async function prepare(catalog: Catalog, text: string, { read_as = [] }: Job): Promise<Statement> {
  const tried = new Set<string>();
  for (;;) {
    try {
      const statement = catalog.database.prepare(text);
      const unused = read_as.find(({ file }) => file && !catalog.isNamed(file));
      if (!unused) return statement;
      statement.free();
      throw new Error(`read_as names "${unused.file}", which the query does not read.`);
    } catch (error) {
      const problem = messageOf(error);
      const name = /^no such table: (.+)$/s.exec(problem)?.[1];
      if (name === undefined) {
        const hint = problem.startsWith("no such column") ? " A name goes in double quotes, and text in single." : "";
        throw new Error(
          [`${problem.replace(/\.$/, "")}.${hint}`, ...catalog.inUse.map(({ reading }) => reading)].join("\n\n"),
        );
      }
      if (tried.has(name)) throw new Error(`Put the path in double quotes: FROM "${name}".`);
      tried.add(name);
      refuseOtherCase(text, name);
      await catalog.use(name, read_as);
    }
  }
}

function toValue(value: SqlValue | bigint, isMoney: boolean): Value {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Uint8Array) return `[${value.length} bytes]`;
  if (typeof value !== "number" || Number.isInteger(value)) return value;
  if (!Number.isFinite(value)) return String(value);
  // Subtraction leaves noise above the 15th digit: 1000000.1 - 1000000 is 0.0999999999767.
  const rounded = Number(value.toFixed(MONEY_DECIMALS)) + 0;
  return isMoney && Math.abs(value - rounded) < 5e-9 ? rounded : Number(value.toPrecision(15));
}
