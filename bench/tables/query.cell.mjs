// One contestant's first and second query, in a process of its own, from the file's bytes to the result.
import { readFileSync } from "node:fs";
import { QUERY } from "./sales.mjs";

const [contestant, path] = process.argv.slice(2);
const bytes = readFileSync(path);

const CONTESTANTS = {
  async bare() {
    const [{ default: papa }, { default: start }] = await Promise.all([import("papaparse"), import("sql.js")]);
    const database = new (await start()).Database();
    const columns = "id INTEGER, day TEXT, region TEXT, product TEXT, customer TEXT, quantity INTEGER, amount REAL";
    database.run(`CREATE TABLE "sales.csv" (${columns}); BEGIN`);
    const insert = database.prepare('INSERT INTO "sales.csv" VALUES (?, ?, ?, ?, ?, ?, ?)');
    let rows = 0;
    papa.parse(new TextDecoder().decode(bytes), { delimiter: ",", step: ({ data }) => rows++ && insert.run(data) });
    database.run("COMMIT");
    return () => database.exec(QUERY)[0].values.map((row) => row.join(" | "));
  },
  async tabagent() {
    const [{ dataTools }, { memoryWorkspace }] = await Promise.all([
      import("../../dist/data/index.js"),
      import("../../dist/workspace/index.js"),
    ]);
    const [sql] = dataTools(memoryWorkspace({ "sales.csv": bytes }));
    return async () => (await sql.run({ query: QUERY }, new AbortController())).split("\n").slice(1, 6);
  },
};

const start = performance.now();
const query = await CONTESTANTS[contestant]();
const rows = await query();
const middle = performance.now();
await query();
const times = { first: middle - start, second: performance.now() - middle };
console.log(JSON.stringify({ ...times, rows, peakMb: process.resourceUsage().maxRSS / 1024 }));
