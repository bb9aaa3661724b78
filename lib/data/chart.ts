import { type Tool, tool } from "../core/tool.js";
import { AgentError } from "../core/values/errors.js";
import { QUERY, READ_AS } from "./input.js";
import type { Outcome } from "./protocol.js";
import { counted, tableText, withReadings } from "./report.js";
import type { Runner } from "./runner.js";

const MAX_ROWS = { bar: 200, line: 2000, pie: 30, scatter: 2000 } as const;
const MAX_SERIES = 12;
const ROWS_FOR_MODEL = 20;

/** Why the result cannot be drawn, if it cannot. */
function problemWith(type: keyof typeof MAX_ROWS, { columns, rows, rowCount, sources }: Outcome): string | undefined {
  if (!sources.length) return "A chart's numbers must come from a file, and this query reads none.";
  if (columns.length < 2) return "A chart needs a column of labels or x values, and then a column of numbers.";
  if (columns.length > MAX_SERIES + 1) return `A chart takes at most ${MAX_SERIES} columns of numbers.`;
  if (!rowCount) return "The query gave no rows, so there is nothing to draw.";
  if (rowCount > MAX_ROWS[type])
    return `Too many rows: a ${type} chart takes at most ${MAX_ROWS[type]}. Use GROUP BY or LIMIT.`;
  for (let at = type === "scatter" ? 0 : 1; at < columns.length; at++) {
    const text = rows.find((row) => typeof row[at] === "string")?.[at];
    if (text !== undefined) return `The column "${columns[at]}" must hold numbers, but has ${JSON.stringify(text)}.`;
  }
  if (rows.every((row) => row.slice(1).every((value) => value === null))) return "Every number is NULL.";
  if (type !== "pie") return undefined;
  if (columns.length > 2) return "A pie chart takes one column of numbers.";
  return rows.some((row) => Number(row[1]) < 0) ? "A pie chart cannot show a negative number. Use bars." : undefined;
}

export function chartTool(runner: Runner): Tool {
  return tool({
    name: "chart",
    label: "Draw chart",
    description:
      "Shows the person a chart of a query, written as for sql. The first column is the label or x, and each other " +
      "column is a series of numbers. The query must read the numbers from a file.",
    input: {
      type: "object",
      properties: {
        query: QUERY,
        type: { type: "string", enum: ["bar", "line", "pie", "scatter"] },
        title: { type: "string" },
        read_as: READ_AS,
      },
      required: ["query", "type"],
    },
    idempotent: true,
    timeoutMs: runner.timeoutMs,
    maxRetries: 0,
    async run({ query, read_as, type, title: given }, { signal }) {
      const outcome = await runner.run({ query, read_as, maxRows: MAX_ROWS[type] }, signal);
      const problem = problemWith(type, outcome);
      if (problem) throw new AgentError("invalid_input", withReadings(problem, outcome));
      const { columns, rows } = outcome;
      const title = given?.trim() || `${columns.slice(1).join(", ")} by ${columns[0]}`;
      const summary = `Drew the ${type} chart "${title}" of ${counted(rows.length, "row")}.`;
      const content = withReadings(`${summary}\n${tableText(outcome, ROWS_FOR_MODEL)}`, outcome);
      return { content, details: { chart: { type, title, columns, rows } } };
    },
  });
}
