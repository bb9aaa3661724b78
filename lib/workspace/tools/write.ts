import { type Tool, tool } from "../../core/tool.js";
import { decodeFile, decodingNote, encodeFile, encodingName, toBytes, toLf } from "../encoding.js";
import { notAFile } from "../path.js";
import type { Guarded } from "../rules/guard.js";
import { type Change, changing, lineEndOf } from "./change.js";
import { FILE_PATH, formatSize, MAX_FILE_BYTES } from "./common.js";

const REPLACE = { action: "Overwrite", done: "Updated" } as const;

/** Without `mayRead`, the old content stays out of the diff. */
export function writeTool(files: Guarded, needsApproval: boolean, mayRead: boolean): Tool {
  async function plan(path: string, { content }: { file_path: string; content: string }): Promise<Change> {
    const info = await files.stat(path);
    if (info?.type === "directory") throw notAFile(path);
    const fresh = { before: undefined, after: content, bytes: toBytes(content) };
    if (!info) return { ...fresh, action: "Create", done: "Created" };
    const file = mayRead && info.size <= MAX_FILE_BYTES && decodeFile(await files.read(path));
    if (!file) return { ...fresh, ...REPLACE, note: `The old content (${formatSize(info.size)}) is not shown.` };

    // `read` hides the file's format, so what the model writes back takes that format again.
    const text = file.bom ? content.replace(/^\ufeff/, "") : content;
    const asRead = text === toLf(file.text);
    const after = asRead ? file.text : text.includes("\r") ? text : text.replaceAll("\n", lineEndOf(file.text));
    const bytes = encodeFile(after, file);
    const change = { ...REPLACE, before: file.text, after, bytes: bytes ?? toBytes(after) };
    if (!bytes)
      return { ...change, note: `The file becomes UTF-8, because ${encodingName(file)} cannot hold the new text.` };
    return toLf(after) === toLf(file.text)
      ? { ...change, note: "Only the line ends change." }
      : { ...change, note: decodingNote(file) };
  }

  return tool({
    name: "write",
    label: "Write file",
    description: "Creates a file with its parent folders, or replaces all of its content.",
    input: {
      type: "object",
      properties: { file_path: FILE_PATH, content: { type: "string" } },
      required: ["file_path", "content"],
    },
    ...changing(files, needsApproval, plan),
  });
}
