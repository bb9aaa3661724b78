// Rewrites a query so that SQLite's two silent surprises cannot happen.

export const TOKEN =
  /--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*"|`[^`]*(?:``[^`]*)*`|\[[^\]]*\]|[/;]/g;
/** Of the same precedence as `/`, and spelled so that it can be found again in a column's name. */
const EXACT_DIVISION = "*1.0e00/";

export const quote = (name: string): string => `\`${name.replaceAll("`", "``")}\``;

/** In backticks, a misspelt column is an error, where in double quotes it is a string. And 1 / 2 becomes 0.5. */
export function strictStatement(query: string): string {
  const code = query.replace(TOKEN, (token) =>
    (/^(--|\/\*)/.test(token) ? " " : token === ";" ? token : "?").repeat(token.length),
  );
  const end = code.includes(";") ? code.indexOf(";") : code.length;
  const hasEnded = /^[\s;]*$/.test(code.slice(end));
  if (!/^\s*(select|with|values)\b/i.test(code) || !hasEnded)
    throw new Error("A query is one SELECT statement. It cannot change a file or a table.");
  return query.slice(0, end).replace(TOKEN, (token) => {
    if (token === "/") return EXACT_DIVISION;
    return token.startsWith('"') ? quote(token.slice(1, -1).replaceAll('""', '"')) : token;
  });
}

/** Whether the query can make a true value that is as small as rounding noise. */
export const makesFractions = (statement: string): boolean =>
  statement.includes(EXACT_DIVISION) ||
  /\b(exp|pow|power|sin|cos|tan|ln|log\d*|sqrt|variance|stdd?ev)\s*\(|\de-\d|\.\d{5}/i.test(statement);

/** SQLite names a column after its expression, which should read as the model wrote it. */
export const asWritten = (column: string): string =>
  column.replaceAll(EXACT_DIVISION, "/").replace(/`([^`]+)`/g, '"$1"');
