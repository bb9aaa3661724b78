import { type Tool, tool } from "../core/tool.js";
import { AgentError } from "../core/values/errors.js";
import type { Approval } from "../core/values/question.js";
import type { WorkspaceToolOptions } from "../workspace/options.js";
import { notAFile } from "../workspace/path.js";
import { denied, type Guarded } from "../workspace/rules/guard.js";
import { QUERY, READ_AS } from "./input.js";
import type { Outcome, Query } from "./protocol.js";
import { counted, tableText, withReadings } from "./report.js";
import type { Runner } from "./runner.js";

const MAX_ROWS = 200;
const PREVIEW_ROWS = 5;

const DESCRIPTION = `Runs a SQLite SELECT on CSV, TSV, XLSX, JSON and JSON Lines files of any size. Use it for every \
count and total. A table is a path in double quotes: SELECT sum(amount) FROM "data/sales.csv". Name a sheet or a JSON \
key as "book.xlsx#Sheet 2". Numbers are cleaned, and dates become YYYY-MM-DD HH:MM:SS. Text goes in single quotes. \
/ never truncates: for that, CAST(a / b AS INTEGER). Start with SELECT * … LIMIT 5 to see the columns. Tell the person \
of any warning in the result.`;

const SAVE_AS = { type: "string", description: "A .csv or .xlsx path, to save the whole result" } as const;

interface Input extends Query {
  readonly save_as?: string;
}

export function sqlTool(runner: Runner, files: Guarded, options: WorkspaceToolOptions): Tool {
  const { needsApproval = true, write = true } = options;

  /** Works out the file, and does not write it. */
  async function prepare(input: Input, target: string, signal: AbortSignal): Promise<Outcome & { path: string }> {
    if (!write) throw denied("writing");
    const path = await files.locate(target, false);
    if (!/\.(csv|xlsx)$/i.test(path)) throw new AgentError("invalid_input", "save_as must end in .csv or .xlsx.");
    if ((await files.stat(path))?.type === "directory") throw notAFile(path);
    const saveAs = /csv$/i.test(path) ? "csv" : "xlsx";
    const outcome = await runner.run({ ...input, maxRows: PREVIEW_ROWS, saveAs }, signal);
    if (outcome.sources.some((source) => source.path.toLowerCase() === path.toLowerCase()))
      throw new AgentError("invalid_input", `The query reads "${path}", so it cannot replace it. Choose another name.`);
    return { ...outcome, path };
  }

  // If the call cannot work, this throws, and the model hears why without anyone being asked.
  async function approval(input: Input, { signal }: { signal: AbortSignal }): Promise<Approval | false> {
    if (!input.save_as) return false;
    const { path, rowCount, columns } = await prepare(input, input.save_as, signal);
    const title = `${(await files.stat(path)) ? "Overwrite" : "Create"} ${path}`;
    return { title, message: `${counted(rowCount, "row")} of ${columns.join(", ")}.`, risk: "medium" };
  }

  async function run(input: Input, { signal }: { signal: AbortSignal }): Promise<string> {
    if (!input.save_as) {
      const outcome = await runner.run({ ...input, maxRows: MAX_ROWS }, signal);
      return withReadings(tableText(outcome, MAX_ROWS), outcome);
    }
    const outcome = await prepare(input, input.save_as, signal);
    await files.exclusively(async () => {
      signal.throwIfAborted();
      await files.write(outcome.path, outcome.file as Uint8Array);
    });
    const saved = `Saved ${counted(outcome.rowCount, "row")} to ${outcome.path}.${outcome.fileNote ?? ""}`;
    return withReadings(`${saved}\n${tableText(outcome, PREVIEW_ROWS)}`, outcome);
  }

  return tool({
    name: "sql",
    label: "Query tables",
    description: DESCRIPTION,
    input: {
      type: "object",
      properties: { query: QUERY, read_as: READ_AS, ...(write && { save_as: SAVE_AS }) },
      required: ["query"],
    },
    idempotent: !write,
    timeoutMs: runner.timeoutMs,
    maxRetries: 0,
    needsApproval: needsApproval && ((input, context) => approval(input as Input, context)),
    run: (input, context) => run(input as Input, context),
  });
}
