import { strFromU8, unzipSync } from "fflate";
import { textOf } from "tabagent";
import { dataTools } from "tabagent/data";
import { memoryWorkspace, readText } from "tabagent/workspace";
import { describe, expect, test } from "vitest";
import { call, open, results } from "../../e2e/support/helpers.ts";
import { tablesOn } from "../../e2e/support/tools/data.ts";
import { backends } from "../../e2e/support/tools/workspace.ts";

const FILES = {
  "sales.csv": "region,amount\nNorth,0.1\nNorth,0.2\nSouth,1000000.1",
  "my data/it's.tsv": "region\tboss\nNorth\tAnn",
};
const COUNT_TO = (last) => `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${last})`;

describe("sql", () => {
  test.each([
    [
      `WITH s AS (SELECT * FROM 'sales.csv') SELECT boss, sum(amount) FROM s JOIN "my data/it's.tsv" USING (region)`,
      "Ann | 0.3",
    ],
    ["SELECT count(*) FROM [sales.csv] a, `./sales.csv` b; -- it's 9", "9"],
    ['SELECT max("sales.csv"."amount") - 1000000 FROM "sales.csv"', "0.1"],
    [`SELECT sum(region = 'North') / count(*), 'a/b;"c"' FROM "sales.csv"`, '0.666666666666667 | a/b;"c"'],
    ["SELECT log(100), floor(-1.5), sqrt(4)", "2 | -2 | 2"],
    [
      `${COUNT_TO(4)} SELECT median(i), median(nullif(i, 4)), variance(3 * i), stddev(nullif(i, 4)) FROM n`,
      "2.5 | 2 | 15 | 1",
    ],
    ['SELECT median(amount), stdev(amount) FROM "sales.csv" WHERE 0', "NULL | NULL"],
    [
      'SELECT group_concat(m) FROM (SELECT round(median(amount), 2) m FROM "sales.csv" GROUP BY region)',
      "0.15,1000000.1",
    ],
    ["SELECT 9007199254740992 + 1", "9007199254740993"],
  ])("%s", async (query, row) => expect(await tablesOn(FILES).rows(query)).toEqual([row]));

  test("an error lists what there is", async () => {
    const { sql } = tablesOn(FILES);
    expect(await sql('SELECT sum("amout") FROM "sales.csv"')).toMatch(/no such column: amout.*"amount" \(number\)/s);
    expect(await sql("SELECT * FROM sales")).toContain(`The tables are: "sales.csv", "my data/it's.tsv".`);
    expect(await sql("SELECT * FROM sales.csv")).toContain('in double quotes: FROM "sales.csv"');
  });

  test.each([
    ["SELECT CAST(max('2026-03-04', '') AS DATE)", "Use date(x)"],
    ["SELECT * FROM (SELECT CAST('1' AS INT) AS date)", "date\n1\n"],
    [`SELECT sum('amount') FROM "sales.csv"`, "adds up a text"],
    ['SELECT * FROM "sales.csv" UNION ALL SELECT * FROM "Sales.csv"', "cannot tell"],
    ["SELECT (strftime('%m', '2026-02-01') + 2) / 3", "does not truncate"],
    ["SELECT (37 / 10) * 10", "does not truncate"],
  ])("%s is not silently wrong", async (query, expected) =>
    expect(await tablesOn({ ...FILES, "Sales.csv": "region,amount\nEast,1" }).sql(query)).toContain(expected),
  );

  test("a query changes nothing", async () => {
    const { sql, rows } = tablesOn(FILES);
    const changes = [
      'DELETE FROM "sales.csv"',
      'WITH x AS (SELECT 1) DELETE FROM "sales.csv"',
      'SELECT 1; DROP TABLE "sales.csv"',
      "PRAGMA query_only = 0",
    ];
    for (const query of changes) expect(await sql(query)).toContain("cannot change");
    expect(await rows('SELECT count(*) FROM "sales.csv"')).toEqual(["3"]);
  });

  test("the path rules hold, also for a file that other tools have loaded", async () => {
    const { workspace, rows } = tablesOn({ ...FILES, ".env": "a,b\n1,2" });
    expect(await rows('SELECT count(*) FROM "sales.csv"')).toEqual(["3"]);
    const { sql } = tablesOn(workspace, { denyPaths: ["sales.csv", "out"] });
    for (const path of ["sales.csv", "sales.csv#x", ".env"])
      expect(await sql(`SELECT * FROM "${path}"`)).toContain("Permission denied");
    expect(await sql("SELECT * FROM x")).not.toContain("sales");
    expect(await sql("SELECT 1", { save_as: "out/a.csv" })).toContain("Permission denied");
    expect(() => dataTools(workspace, { denyPath: [] })).toThrow('no option "denyPath"');
  });

  test("an endless query is stopped, and the next one works", async () => {
    const { sql, rows } = tablesOn(FILES, { timeoutMs: 1000 });
    expect(await sql(`${COUNT_TO(1e18)} SELECT count(*) FROM n`)).toContain("time limit");
    expect(await rows('SELECT count(*) FROM "sales.csv"')).toEqual(["3"]);
  });

  test("a large result is cut with a note", async () => {
    expect(await tablesOn({}).sql(`${COUNT_TO(5000)} SELECT i FROM n`)).toMatch(
      /\n200\n\[Cut: the first 200 of 5000 rows/,
    );
  });

  test("a large file that changes while it is read is refused", async () => {
    const workspace = memoryWorkspace({ "t.csv": `a\n${"1\n".repeat(1_500_000)}` });
    const readRange = async (path, start, end) => {
      if (start) await workspace.write(path, `a\n${"2\n".repeat(1_500_000)}`);
      return workspace.readRange(path, start, end);
    };
    expect(await tablesOn({ ...workspace, readRange }).sql('SELECT sum(a) FROM "t.csv"')).toContain("changed while");
  });

  test.each(backends)("on %s, a file is loaded again only when it has changed", async (_, create) => {
    const workspace = create({ "t.csv": "a\n1" });
    let reads = 0;
    const { rows } = tablesOn({ ...workspace, read: (path) => ++reads && workspace.read(path) });
    for (const path of ["t.csv", "./t.csv"]) expect(await rows(`SELECT a FROM "${path}"`)).toEqual(["1"]);
    expect(reads).toBe(1);
    await workspace.write("t.csv", "a\n2");
    expect(await rows('SELECT a FROM "t.csv"')).toEqual(["2"]);
    await workspace.remove("t.csv");
    expect(await rows('SELECT a FROM "t.csv"')).toContain("no table");
    expect(await rows("SELECT a FROM loaded_table_2")).toContain("a file's path");
  });
});

describe("save_as", () => {
  const records = ["=1+1", "+A1", "-x", "@SUM(A1)", "'=kept", 'a,"b"\n<c> _x0041_', "é€"].map((text, at) => ({
    "=head": text,
    zip: `0${at}`,
    id: `900719925474099${at}`,
    amount: at ? at - 3.125 : null,
    day: "2026-03-04",
  }));

  test.each(["csv", "xlsx"])("%s reads back the same, with no formula", async (format) => {
    const { sql, workspace } = tablesOn({ "t.json": JSON.stringify(records) });
    const path = `out/t.${format}`;
    expect(await sql('SELECT * FROM "t.json"', { save_as: path })).toContain(`Saved 7 rows to ${path}.\n`);
    const table = async (name) => (await sql(`SELECT *, typeof(amount) FROM "${name}"`)).split("\n\n")[0];
    expect(await table(path)).toBe(await table("t.json"));
    if (format === "csv") expect(await readText(workspace, path)).not.toMatch(/^"?[=+\-@]/m);
    else expect(strFromU8(unzipSync(await workspace.read(path))["xl/worksheets/sheet1.xml"])).not.toContain("<f>");
  });

  test("a sheet gets a number of 16 digits as text, which Excel does not round", async () => {
    const { sql, workspace } = tablesOn({});
    await sql("SELECT 1234567890123456 AS a", { save_as: "b.xlsx" });
    const sheet = unzipSync(await workspace.read("b.xlsx"))["xl/worksheets/sheet1.xml"];
    expect(strFromU8(sheet)).toContain(">1234567890123456</t>");
  });

  test("a sheet can be named", async () => {
    const { sql, rows } = tablesOn({});
    await sql("SELECT 5 AS a", { save_as: "b.xlsx" });
    expect(await rows('SELECT a FROM "b.xlsx#sheet1"')).toEqual(["5"]);
    expect(await sql('SELECT a FROM "b.xlsx#Other"')).toContain('It has: "b.xlsx#Sheet1"');
  });

  test("says when a query would tidy what was saved, and never replaces its own source", async () => {
    const { sql } = tablesOn(FILES);
    expect(await sql("SELECT 'x' a, '$5' b", { save_as: "a.csv" })).toContain("will tidy row 1");
    expect(await sql('SELECT * FROM "sales.csv" LIMIT 1', { save_as: "sales.csv" })).toContain("cannot replace");
  });

  test.each([true, false])("asks first, and only to save (approved: %s)", async (approved) => {
    const workspace = memoryWorkspace(FILES);
    const query = 'SELECT * FROM "sales.csv"';
    const calls = [call("sql", { query }), call("sql", { query, save_as: "a.csv" })];
    const asked = [];
    const onAsk = async (request) => {
      asked.push([JSON.stringify(request), await workspace.stat("a.csv")]);
      return approved ? "allow_once" : "deny";
    };
    const { session } = await open([{ calls }, "done"], { tools: dataTools(workspace), onAsk });
    await session.chat("go");
    expect(asked).toEqual([[expect.stringContaining("Create a.csv"), undefined]]);
    expect(textOf(results(session)[0])).toContain("(3 rows)");
    expect(!!(await workspace.stat("a.csv"))).toBe(approved);
  });
});

describe("chart", () => {
  test("gives the query's rows to draw", async () => {
    const query = 'SELECT region, sum(amount) AS total FROM "sales.csv" GROUP BY 1';
    const { details } = await tablesOn(FILES).use("chart", { query, type: "bar" });
    const rows = Object.entries({ North: 0.3, South: 1000000.1 });
    expect(details).toEqual({ chart: { type: "bar", title: "total by region", columns: ["region", "total"], rows } });
  });

  test.each([
    ["bar", "SELECT 'a', 1", "reads none"],
    ["bar", 'SELECT amount, region FROM "sales.csv"', "must hold numbers"],
    ["pie", 'SELECT region, -amount FROM "sales.csv"', "negative"],
    ["line", `${COUNT_TO(1000)} SELECT i, amount FROM n, "sales.csv"`, "Too many rows"],
  ])("refuses a %s of %s", async (type, query, problem) => {
    expect(textOf(await tablesOn(FILES).use("chart", { query, type }))).toContain(problem);
  });
});
