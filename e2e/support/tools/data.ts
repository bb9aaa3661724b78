import { textOf } from "tabagent";
import { dataTools } from "tabagent/data";
import { memoryWorkspace } from "tabagent/workspace";
import { call, open, results } from "../helpers.ts";

/** The data tools on some files or a workspace, called through an agent and unasked. */
export function tablesOn(files, options = {}) {
  const workspace = files.stat ? files : memoryWorkspace(files);
  const tools = dataTools(workspace, { needsApproval: false, ...options });
  async function use(name, input) {
    const { session } = await open([{ calls: [call(name, input)] }, "done"], { tools, tokenBudget: 1e9 });
    await session.chat("go");
    return results(session)[0];
  }
  const sql = async (query, more = {}) => textOf(await use("sql", { query, ...more }));
  /** The result's lines, without its header and notes. An error comes whole. */
  async function rows(query, more = {}) {
    const text = await sql(query, more);
    const lines = text.split("\n\n")[0].split("\n");
    return /^\(\d+ rows?\)$/.test(lines.at(-1)) ? lines.slice(1, -1) : text;
  }
  return { workspace, use, sql, rows };
}
