// Queries that SQLite accepts, and answers with something that their writer did not mean.
import { TOKEN } from "./statement.js";

/** Without comments, and with each text emptied and each quoted name a `?`. */
const codeOf = (query: string): string =>
  query.replace(TOKEN, (token) =>
    /^(--|\/\*)/.test(token) ? " " : token[0] === "'" ? "''" : token.length > 1 ? "?" : token,
  );

function castsToDate(code: string): boolean {
  const opened: boolean[] = [];
  for (const [token] of code.matchAll(/\bcast\s*\(|\bas\s+(?:date|datetime|timestamp|time)\s*\)|[()]/gi)) {
    if (token.endsWith("(")) opened.push(token.length > 1);
    else if (opened.pop() && token.length > 1) return true;
  }
  return false;
}

/** Throws for a query whose result cannot be what was meant. */
export function refusePitfalls(query: string): void {
  const code = codeOf(query);
  // A table under its name between queries would not be checked against its file.
  if (/\bloaded_table_\d+\b/i.test(query)) throw new Error("A table is a file's path in quotes.");
  if (castsToDate(code))
    throw new Error("In SQLite, a CAST to a date or a time gives only a number. Use date(x), datetime(x) or time(x).");
  if (/\b(?:sum|avg|total)\s*\(\s*(?:distinct\s+)?''\s*\)/i.test(code))
    throw new Error("The query adds up a text, not a column. A name goes in double quotes, and text in single.");
}

/** SQLite ignores the case of a table's name, and would read one of two such files twice. */
export function refuseOtherCase(query: string, name: string): void {
  const other = query
    .match(TOKEN)
    ?.map((token) => token.slice(1, -1))
    .find((each) => each !== name && each.toLowerCase() === name.toLowerCase());
  if (other && name.includes("."))
    throw new Error(`A query cannot tell "${name}" from "${other}". If they are two files, query each alone.`);
}

/** A warning for the usual ways to make quarters and ranges, which count on `/` to truncate. */
export function divisionNote(query: string): string | undefined {
  const code = codeOf(query);
  const makesRanges = /\/\s*(\d+)\s*\)?\s*\*\s*\1(?![\d.])/.test(code);
  const makesPeriods = query.includes("%m") && /\)\s*\/\s*[36](?![\d.])(?!\s*as\s+int)/i.test(code);
  return makesRanges || makesPeriods
    ? "Warning: / does not truncate here, so 4 / 3 is 1.33. For whole groups, write CAST(a / b AS INTEGER)."
    : undefined;
}
