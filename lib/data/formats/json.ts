import { messageOf } from "../../core/values/errors.js";
import { type Cell, type Grid, gridOf } from "./grid.js";

type JsonObject = Record<string, unknown>;

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*|\bNaN\b/g;
const MAX_DEPTH = 3;

const isObject = (value: unknown): value is JsonObject => !!value && typeof value === "object" && !Array.isArray(value);

/** JSON or JSON Lines. `key` chooses among the arrays of an object. */
export function jsonGrid(path: string, written: string, key: string | undefined): Grid {
  // `JSON.parse` would round a long id, and refuse the NaN that Python writes.
  const mend = (token: string): string => (token === "NaN" ? "null" : /^-?\d{16,}$/.test(token) ? `"${token}"` : token);
  const text = /\d{16}|NaN/.test(written) ? written.replace(STRING_OR_NUMBER, mend) : written;
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    return gridOfItems("JSON Lines", parseLines(path, text, error), []);
  }
  if (/\.(jsonl|ndjson)$/i.test(path)) return gridOfItems("JSON Lines", [value], []);
  const arrays = isObject(value) ? arraysIn(value, "", MAX_DEPTH) : [];
  const keys = arrays.map(([name]) => `"${path}#${name}"`).join(", ");
  const records = arrays.filter(([, items]) => items.some((item) => item && typeof item === "object"));
  const chosen =
    key === undefined ? records.sort((a, b) => b[1].length - a[1].length)[0] : arrays.find(([name]) => name === key);
  if (chosen) {
    const notes = arrays.length > 1 ? [`Its arrays: ${keys}.`] : [];
    return gridOfItems(`JSON, the array "${chosen[0]}"`, chosen[1], notes, namesBeside(chosen, arrays));
  }
  if (key !== undefined) throw new Error(`"${path}" has no array "${key}".${keys && ` It has: ${keys}.`}`);
  if (Array.isArray(value)) return gridOfItems("JSON", value, []);
  const entries = isObject(value) ? Object.entries(value) : [];
  const isKeyed = entries.length > 1 && entries.every(([, item]) => isObject(item));
  return gridOfItems(
    "JSON",
    isKeyed ? entries.map(([name, item]) => ({ _key: name, ...(item as JsonObject) })) : [value],
    [],
  );
}

function parseLines(path: string, text: string, wholeError: unknown): unknown[] {
  const items: unknown[] = [];
  for (const [at, line] of text.split(/\r\n?|\n/).entries()) {
    try {
      if (line.trim()) items.push(JSON.parse(line));
    } catch (error) {
      const where = items.length ? `Line ${at + 1} of "${path}"` : `"${path}"`;
      throw new Error(`${where} is not valid JSON: ${messageOf(items.length ? error : wholeError)}`);
    }
  }
  return items;
}

function arraysIn(object: JsonObject, prefix: string, depth: number): [key: string, items: unknown[]][] {
  return Object.entries(object).flatMap(([key, value]): [string, unknown[]][] => {
    if (Array.isArray(value)) return [[prefix + key, value]];
    return isObject(value) && depth > 1 ? arraysIn(value, `${prefix}${key}.`, depth - 1) : [];
  });
}

/** The names for rows that are arrays, as in `{ "columns": ["a"], "data": [[1]] }`. */
function namesBeside([key, [first]]: [string, unknown[]], arrays: [string, unknown[]][]): string[] | undefined {
  const prefix = key.slice(0, key.lastIndexOf(".") + 1);
  const [, names] =
    arrays.find(([name]) => ["columns", "fields", "headers"].some((each) => name === prefix + each)) ?? [];
  const fits = Array.isArray(first) && names?.length === first.length;
  return fits && names.every((name) => typeof name === "string") ? names : undefined;
}

function gridOfItems(format: string, items: unknown[], notes: string[], header?: string[]): Grid {
  const kinds = new Set<string>();
  function toCell(value: unknown): Cell {
    if (typeof value === "string" || typeof value === "number") return value;
    if (value === null || value === undefined) return "";
    const isSwitch = typeof value === "boolean";
    kinds.add(
      isSwitch ? "true and false are 1 and 0." : "Nested values are JSON text: use column ->> '$.key' or json_each.",
    );
    return isSwitch ? Number(value) : JSON.stringify(value);
  }
  if (items.length && items.every(Array.isArray)) {
    const rows = items.map((item) => item.map(toCell));
    return gridOf(format, rows, [...notes, ...kinds], header);
  }
  const records = items.map((item) => (isObject(item) ? item : { value: item }));
  const keys = new Set<string>();
  for (const record of records) for (const key in record) keys.add(key);
  const names = [...keys];
  if (names.length > 2000) throw new Error(`The records have ${names.length} different keys, and the limit is 2000.`);
  const rows = records.map((record) => names.map((name) => (Object.hasOwn(record, name) ? toCell(record[name]) : "")));
  return gridOf(format, rows, [...notes, ...kinds], names);
}
