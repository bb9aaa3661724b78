// This folder has the tools for Jupyter notebooks: one shows the cells with their outputs, and one changes a cell
// and leaves the rest of the file as it is.
import { type Tool, tool } from "../../../core/tool.js";
import { AgentError } from "../../../core/values/errors.js";
import { isObject, parseJson } from "../../../core/values/json.js";
import { clip } from "../../../core/values/text.js";
import { decodingNote, wellFormed } from "../../encoding.js";
import type { Guarded } from "../../rules/guard.js";
import { openText } from "../change.js";
import { FILE_PATH, READ_ONLY } from "../common.js";
import { describeOutput, joinSource } from "./output.js";

const MAX_OUTPUT_LENGTH = 10_000;

type Fields = Record<string, unknown>;

export interface Notebook extends Fields {
  readonly cells: readonly Fields[];
}

export function parseNotebook(text: string, path: string): Notebook {
  const notebook = parseJson(wellFormed(text));
  if (isObject(notebook) && Array.isArray(notebook.cells) && notebook.cells.every(isObject))
    return notebook as Notebook;
  const problem = notebook === undefined ? "it is not valid JSON" : 'it has no list of "cells", as format 4 does';
  throw new AgentError("invalid_input", `"${path}" is not a Jupyter notebook: ${problem}. Use read to look at it.`);
}

export const notebookReadTool = (files: Guarded): Tool =>
  tool({
    ...READ_ONLY,
    name: "notebook_read",
    label: "Read notebook",
    description: "Reads the cells of a Jupyter notebook, with their outputs.",
    input: { type: "object", properties: { file_path: FILE_PATH }, required: ["file_path"] },
    async run({ file_path }) {
      const file = await openText(files, file_path);
      const { cells } = parseNotebook(file.text, file_path);
      const text = cells.map(describeCell).join("\n\n") || "The notebook has no cells.";
      return [text, decodingNote(file)].filter(Boolean).join("\n");
    },
  });

function describeCell({ cell_type, id, source, outputs, attachments }: Fields, index: number): string {
  const heading = `[Cell ${index}: ${joinSource(cell_type)}${typeof id === "string" ? `, id ${id}` : ""}]`;
  const shown = (Array.isArray(outputs) ? outputs : []).filter(isObject).map((output) => {
    // biome-ignore lint/suspicious/noControlCharactersInRegex: the colour codes of a traceback.
    const text = describeOutput(output).replace(/\x1b\[[\d;]*[a-z]/gi, "");
    return `[Output]\n${clip(text.trimEnd(), MAX_OUTPUT_LENGTH)}`;
  });
  const attached = Object.keys(isObject(attachments) ? attachments : {}).map(
    (name) => `(attachment ${name}, not shown)`,
  );
  return [heading, joinSource(source), ...attached, ...shown].join("\n");
}
