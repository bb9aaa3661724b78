import type { Database } from "sql.js";
import type { Table } from "../cells/table.js";
import type { Value } from "../protocol.js";
import { quote } from "./statement.js";

/** A statement that inserts many rows saves most of the calls into WebAssembly. */
const VALUES_AT_ONCE = 500;

/** Makes the whole table or none of it, and says how it was read. */
export function insertTable(database: Database, name: string, table: Table): string {
  const width = table.columns.length;
  const insertOf = (rows: number): string =>
    `INSERT INTO ${name} VALUES ${Array(rows).fill(`(${Array(width).fill("?")})`)}`;
  const columns = table.columns.map(
    (column) => `${quote(column.name)} ${column.type === "number" ? "NUMERIC" : "TEXT"}`,
  );
  const batchRows = Math.ceil(VALUES_AT_ONCE / width);
  database.run("BEGIN");
  try {
    database.run(`CREATE TABLE files.${name} (${columns})`);
    const insert = database.prepare(insertOf(batchRows));
    let batch: Value[] = [];
    const reading = table.read((row) => {
      for (const value of row) batch.push(value);
      if (batch.length < batchRows * width) return;
      insert.run(batch);
      batch = [];
    });
    insert.free();
    if (batch.length) database.run(insertOf(batch.length / width), batch);
    database.run("COMMIT");
    return reading;
  } catch (error) {
    database.run("ROLLBACK");
    throw error;
  }
}
