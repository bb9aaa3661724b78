import { addFile } from "../panels/add-files.js";
import { getSettings, updateSettings } from "../settings.js";
import { notify } from "../ui/notice.js";
import { isOn } from "./tools.js";
import type { Kit } from "./use-agent.js";

const TABLE = /\.(csv|tsv|xlsx|jsonl|ndjson)$/i;

/** Puts a file where the tools reach it, and gives the words that name it. An image stays an attachment. */
export async function keepAttached({ files, connection }: Kit, file: File): Promise<string | undefined> {
  if (file.type.startsWith("image/")) return undefined;
  const path = await addFile(files.workspace, "", file);
  const { tools } = getSettings();
  // A small model starts without them. The person's own choice stands.
  if (TABLE.test(path) && tools.sql === undefined && !isOn("sql", tools, connection)) {
    updateSettings({ tools: { sql: true, chart: true, ...tools } });
    notify("The tools for tables are now on. You can switch them off in Settings.");
  }
  return `"${path}"`;
}
