import { type Tool, tool } from "../../core/tool.js";
import { AgentError } from "../../core/values/errors.js";
import { isObject, parseJson } from "../../core/values/json.js";
import { clip } from "../../core/values/text.js";
import { wellFormed } from "../encoding.js";
import type { Guarded } from "../rules/guard.js";
import { openText } from "./change.js";
import { FILE_PATH, READ_ONLY } from "./common.js";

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

/** A notebook stores text as one string or as a list of lines. */
export const joinSource = (text: unknown): string =>
  [text]
    .flat()
    .filter((line) => typeof line === "string")
    .join("");

export const notebookReadTool = (files: Guarded): Tool =>
  tool({
    ...READ_ONLY,
    name: "notebook_read",
    label: "Read notebook",
    description: "Reads the cells of a Jupyter notebook, with their outputs.",
    input: { type: "object", properties: { file_path: FILE_PATH }, required: ["file_path"] },
    async run({ file_path }) {
      const { cells } = parseNotebook((await openText(files, file_path)).text, file_path);
      return cells.map(describeCell).join("\n\n") || "The notebook has no cells.";
    },
  });

function describeCell({ cell_type, id, source, outputs }: Fields, index: number): string {
  const heading = `[Cell ${index}: ${joinSource(cell_type)}${typeof id === "string" ? `, id ${id}` : ""}]`;
  const shown = (Array.isArray(outputs) ? outputs : []).filter(isObject).map((output) => {
    // biome-ignore lint/suspicious/noControlCharactersInRegex: the colour codes of a traceback.
    const text = describeOutput(output).replace(/\x1b\[[\d;]*[a-z]/gi, "");
    return `[Output]\n${clip(text.trimEnd(), MAX_OUTPUT_LENGTH)}`;
  });
  return [heading, joinSource(source), ...shown].join("\n");
}

function describeOutput({ output_type, text, data, ename, evalue, traceback }: Fields): string {
  if (output_type === "error")
    return [`${joinSource(ename)}: ${joinSource(evalue)}`, ...[traceback].flat().map(joinSource)].join("\n");
  if (!isObject(data)) return joinSource(text);
  const types = Object.keys(data);
  const best =
    ["text/markdown", "text/plain"].find((type) => type in data) ?? types.find((type) => /^text\/|json$/.test(type));
  const body = best ? joinSource(data[best]) || JSON.stringify(data[best]) : "";
  const others = types.filter((type) => type !== best && !type.startsWith("text/"));
  return [body, ...others.map((type) => `(${type}, not shown)`)].filter(Boolean).join("\n");
}
