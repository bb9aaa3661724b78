import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { tablesOn } from "../../e2e/support/tools/data.ts";

const ALL = 'SELECT * FROM "t.csv"';
const read = (text, more) => tablesOn({ "t.csv": text }).sql(ALL, more);
const rowsOf = (text, more) => tablesOn({ "t.csv": text }).rows(ALL, more);

test("a table gives the same rows however it was saved", async () => {
  const header = ["id", "city", "zip", "day", "amount"];
  const table = [
    ["9007199254740993", "Zürich", "01234", "2026-03-14", 1234.5],
    ["9007199254740995", 'Paris; "Nord", 10e', "75001", "2026-01-02", -20.25],
    ["12345678901234567890", "Köln", "50667", "2025-12-31", 1234567.1],
    ["4", "Besançon", "00501", "2026-05-04", null],
  ];
  const inLocale = (locale, options) => (value) =>
    new Intl.NumberFormat(locale, options).format(value).replaceAll("\u202f", "\u00a0");
  const money = (locale, currency, more) => inLocale(locale, { style: "currency", currency, ...more });
  const numbers = [
    String,
    ...["en", "de", "fr", "de-CH", "en-IN", "pl"].map((locale) => inLocale(locale)),
    ...[money("en", "USD"), money("de", "EUR"), money("de-CH", "CHF"), money("pt-BR", "BRL"), money("da", "DKK")],
    money("en", "GBP", { currencySign: "accounting" }),
    money("en", "EUR", { currencyDisplay: "code" }),
    (value) => `${Math.abs(value).toFixed(2)}${value < 0 ? "-" : ""}`,
  ];
  const dates = ["en-US", "en-GB", "de", "fr", "es", "it", "nl", "pt"].flatMap((locale) =>
    ["short", "medium", "long", "full"].map((dateStyle) => [locale, dateStyle]),
  );
  const encodings = {
    utf8: (text) => text,
    bom: (text) => `\ufeff${text}`,
    utf16: (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    windows: (text) => Buffer.from(text.replaceAll("€", "\x80").replaceAll("’", "\x92"), "latin1"),
  };
  const switches = ["title", "blankRows", "blankColumn", "trailing", "padded", "quoted", "hint", "totals", "footer"];
  const styles = fc.record({
    separator: fc.constantFrom(",", ";", "\t", "|"),
    end: fc.constantFrom("\n", "\r\n", "\r"),
    number: fc.constantFrom(...numbers),
    date: fc.constantFrom(...dates),
    encoding: fc.constantFrom(...Object.keys(encodings)),
    none: fc.constantFrom("", "N/A", "-", "NULL"),
    ...Object.fromEntries(switches.map((name) => [name, fc.boolean()])),
  });
  const { workspace, rows } = tablesOn({});
  const check = async (style) => {
    const { separator, end, number } = style;
    const day = new Intl.DateTimeFormat(style.date[0], { dateStyle: style.date[1], timeZone: "UTC" });
    const body = table.map((row) => [
      ...row.slice(0, 3),
      day.format(new Date(row[3])),
      row[4] ? number(row[4]) : style.none,
    ]);
    if (style.blankRows) body.splice(2, 0, [], ["", "", "", "", ""]);
    if (style.totals) body.push(["Total", "", "", "", number(1235781.35)]);
    const lines = [
      ...(style.title ? [["Sales, 2026"], []] : []),
      header,
      ...body,
      ...(style.footer ? [[], ["Source: the shop"]] : []),
    ];
    const field = (cell) =>
      style.quoted || cell.includes(separator) || cell.includes('"') ? `"${cell.replaceAll('"', '""')}"` : cell;
    const line = (cells) =>
      [...(style.blankColumn && cells.length > 1 ? [""] : []), ...cells, ...(style.trailing ? [""] : [])]
        .map((cell) => (style.padded ? ` ${field(cell)} ` : field(cell)))
        .join(separator);
    const text = `${style.hint ? `sep=${separator}${end}` : ""}${lines.map(line).join(end)}`;
    await workspace.write("t.csv", encodings[style.encoding](text));
    expect(await rows(ALL), text).toEqual(table.map((row) => row.map((cell) => cell ?? "NULL").join(" | ")));
  };
  await fc.assert(fc.asyncProperty(styles, check), { numRuns: 300, seed: 1, endOnFailure: true });
});

describe("cells", () => {
  test.each([
    ["12,5 %", "0.125"],
    ["1.1%", "0.011"],
    ["−3", "-3"],
    ["Fr. 12.-", "12"],
    ["1,5E+3", "1500"],
    ["10³", "10³"],
    ["1.2.10", "1.2.10"],
    ["+4930123456", "+4930123456"],
    ["3/14/2026 12:05 AM", "2026-03-14 00:05:00"],
    ["2026-03-14T10:00:00.5+0100", "2026-03-14 10:00:00.5+01:00"],
    ["March 3rd, 2026", "2026-03-03"],
    ["14-Mar-26", "2026-03-14"],
    ["14 марта 2026 г.", "2026-03-14"],
    ["2026年3月14日", "2026-03-14"],
    ["2:30 pm", "14:30:00"],
    ["31/02/2026", "31/02/2026"],
    ["NA", "NA"],
  ])("%s is %s", async (cell, value) => expect(await rowsOf(`a;b\nx;${cell}`)).toEqual([`x | ${value}`]));

  test("the last of many rows decides a column's type", async () => {
    const { rows } = tablesOn({
      "t.csv": `code;day;price\n${"1234;03/04/2026;1.234\n".repeat(50_000)}0123;04/13/2026;0,5`,
    });
    expect(await rows('SELECT typeof(code), day, price FROM "t.csv" LIMIT 1')).toEqual(["text | 2026-03-04 | 1234"]);
  });

  test("an ambiguous column is named, and the model can choose", async () => {
    const text = "day,price\n03/04/2026,1.234";
    expect(await read(text)).toMatch(/"day" is ambiguous.*"date_order":"dmy".*\n.*"price" is ambiguous/);
    const chosen = await read(text, { read_as: [{ file: "t.csv", date_order: "dmy", decimal: "," }] });
    expect(chosen).toContain("2026-04-03 | 1234\n");
    expect(chosen).not.toContain("Warning");
    expect(await read(text, { read_as: [{ file: "other.csv" }] })).toContain("does not read");
  });

  test("a stray value is NULL and reported, and can be seen as written", async () => {
    const { sql, rows } = tablesOn({ "t.csv": "a,b\nx,10\ny,12 or so\nz,20" });
    expect(await sql('SELECT avg(b) FROM "t.csv"')).toMatch(/\n15\n.*Warning: "b" has 1 value.*"12 or so" in row 3/s);
    expect(await rows(ALL, { read_as: [{ text_columns: ["b"] }] })).toContain("y | 12 or so");
  });

  test("numbers with a unit stay text, with a warning", async () =>
    expect(await read("a;b\nx;1,200 kg\ny;3 kg")).toContain("A sum of it is not reliable"));

  test("hours come with a way to add them up", async () => {
    const { sql, rows } = tablesOn({ "t.csv": "a,hours\nx,7:30\ny,8:45" });
    const [, expression] = /use (.*), which gives seconds/.exec(await sql(ALL));
    expect(await rows(`SELECT ${expression} / 3600 FROM "t.csv"`)).toEqual(["16.25"]);
  });

  test.each([46095, 20260314])("the day number %i comes with a way to its date", async (day) => {
    const { sql, rows } = tablesOn({ "t.csv": `a,date\nx,${day}` });
    const [, expression] = /its date is (.*)\.$/.exec(await sql(ALL));
    expect(await rows(`SELECT ${expression} FROM "t.csv"`)).toEqual(["2026-03-14"]);
  });

  test("mixed currencies get a warning", async () =>
    expect(await read("a,b\nx,$5\ny,€6")).toContain("mixes the units $, €"));
});

describe("codes and times", () => {
  test.each([
    ["id", ["9007199254740993.0", "9007199254740995.0"]],
    ["wei", ["12,345,678,901,234,567,890", "5"]],
    ["mobile", ["+41 791 234 567", "+34 612 345 678"]],
    ["customer", ["012 345 678", "112 345 678"]],
    ["Phone number", ["612 345 678", "612 345 679"]],
    ["account", ["1000.10", "1000.1"]],
    ["version", ["1.10", "1.1"]],
    ["Monat", ["01.2026", "11.2020"]],
  ])("%s keeps %j", async (name, cells) => {
    const rows = await rowsOf(`a;${name}\n${cells.map((cell) => `x;${cell}`).join("\n")}`);
    expect(rows).toEqual(cells.map((cell) => `x | ${cell}`));
  });

  test.each([
    ["Savings account\n10.50\n+1 234 567", "\n10.5\n1234567\n"],
    ['a,zip\nx,="01234"\ny,"=""00501"""', "x | 01234\ny | 00501\n"],
    ["a,ean\nx,4.00638E+12", "last digits are not in the file"],
    ["a,day\nx,26-03-14", 'may be 2026-03-14. For that, pass read_as: [{"date_order":"ymd"}]'],
    ["a,day\nx,2026-03-01 00:30:00 +0100", "give the day in UTC"],
    ["a,day\nx,2026-03-01 00:30", 'compare date("day") with a day'],
  ])("%j gives %j", async (text, expected) => expect(await read(text)).toContain(expected));
});

test("JSON: every record is data, and rows take the names beside them", async () => {
  const { rows } = tablesOn({
    "a.jsonl": '{"k":"a","v":1}\n{"k":"b","v":2}\n{"k":null,"v":3}',
    "b.json": '{"columns":["a","b"],"data":[["x","y"],["z","w"]]}',
  });
  expect(await rows('SELECT sum(v) FROM "a.jsonl"')).toEqual(["6"]);
  expect(await rows('SELECT b FROM "b.json"')).toEqual(["y", "w"]);
});

describe("layout", () => {
  test.each([
    ["names that repeat or are missing", "a,A,,a_2\n1,2,3,4\n5,6,7,8", "a | A_3 | column_3 | a_2\n1 | 2 | 3 | 4\n"],
    ["no header", "x,1\ny,2", "column_1 | column_2\nx | 1\n"],
    ["years as names", "region,2025,2026\nx,1,2", "region | 2025 | 2026\nx"],
    ["lines as wide as the table", "Report,Sales\nBy,Ann\n\nname,sum\nx,1", "name | sum\nx | 1\n(1 row)"],
    ["one column with decimal commas", "price\n1,5\n2,25", "price\n1.5\n2.25\n"],
    ["a header on every page", "a,b\nx,1\na,b\ny,2", "x | 1\ny | 2\n(2 rows)"],
    ["a last row with only a name", "a,b,c\nx,1,2\nBob,,", "Bob | NULL | NULL\n"],
    ["a row with an unquoted comma", "a,b\nx,1\ny,1,200\nz,3\nw,4", "more fields than the header, first row 3"],
    ["one row with an unquoted comma in a short table", "a,b\nx,1\ny,1,200", "x | 1 | NULL\n"],
    ["a quote that is never closed", 'a,b\n"x,1\ny,2\nz,3', "Row 2 of"],
    ["subtotals", "a,b\nx,1\ny,2\nSubtotal,3\nz,4\nSubtotal,4\nGrand total,7", "z | 4\n(3 rows)"],
    ["subtotals beside a group's name", "a,b,c\nN,x,5\nN,y,6\nN,Total,11\nS,x,1\nS,Total,1", "S | x | 1\n(3 rows)"],
    ["a total beside a date", "a,b,c\n2026-01-02,x,5\n2026-01-03,y,6\n2026-01-31,Total,11", "y | 6\n(2 rows)"],
    ["a payment to Total", "a,b,n,c\nx,BP,1,5\ny,BP,1,6\nz,Total,2,40", "z | Total | 2 | 40\n"],
    ["a last payment to Total", "id,b,note,c\n1,BP,x,5\n2,BP,y,6\n7,Total,,40", "7 | Total | NULL | 40\n"],
    ["no header, and a gap in the first row", "01/13/2026,-5,,x\n01/14/2026,-6,1,y\n01/15/2026,-7,2,z", "(3 rows)"],
    ["text under a header that lacks a name", "a,b,c,\nAnn,x,y,z\nBob,x,y,z", "a | b | c | column_4\nAnn"],
    ["a total with no label", "a,b\nx,1\ny,2\n,3", "Left out 1 totals row: row 4"],
    ["a total at the top", "a,b\nTotal,3\nx,1\ny,2", "may be totals, first row 2"],
    ["a company called Total", "a,b,c\nShell,UK,5\nTotal,FR,7", "Total | FR | 7\n"],
    ["a total with a note beside it", "a,b,c\nx,UK,5\ny,FR,7\nAll regions,,12", "may be totals, first row 4"],
  ])("%s", async (_, text, expected) => expect(await read(text)).toContain(expected));

  test("quoted line breaks survive wherever a large file is cut", async () => {
    const { rows } = tablesOn({ "t.csv": `a,b\r\n${'"x ""y""\r\nz",1\r\n'.repeat(200_000)}` });
    expect(await rows('SELECT count(DISTINCT a), sum(b) FROM "t.csv"')).toEqual(["1 | 200000"]);
  });
});

test("JSON: an array under a key, nested values, long ids, and lines", async () => {
  const { rows, sql } = tablesOn({
    "a.json": '{"meta":{"tags":["x"]},"data":[{"id":9007199254740993,"to":{"city":"Rome"}},{"id":2,"n":1.234}]}',
    "b.jsonl": '{"id":9007199254740993,"n":NaN}\n\n{"id":9007199254740992,"n":2}\n',
    "c.jsonl": '{"id":1}\n{"id":',
  });
  const joined = await rows(`SELECT id, "to" ->> '$.city', b.n FROM "a.json" JOIN "b.jsonl" b USING (id)`);
  expect(joined).toEqual(["9007199254740993 | Rome | NULL"]);
  expect(await rows('SELECT * FROM "a.json#meta.tags"')).toEqual(["x"]);
  expect(await sql('SELECT n FROM "a.json"')).not.toContain("ambiguous");
  expect(await sql('SELECT * FROM "c.jsonl"')).toContain('Line 2 of "c.jsonl"');
});
