import { type Tool, tool } from "../../../core/tool.js";
import { AgentError } from "../../../core/values/errors.js";
import type { Guarded } from "../../rules/guard.js";
import { changing, openText, revise } from "../change.js";
import { FILE_PATH, linesOf } from "../common.js";
import { childrenAt, type Span, spaceBefore } from "./json-spans.js";
import { joinSource } from "./output.js";
import { type Notebook, parseNotebook } from "./read.js";

interface CellEdit {
  readonly file_path: string;
  readonly edit_mode?: "replace" | "insert" | "delete";
  readonly cell_index?: number;
  readonly cell_id?: string;
  readonly new_source?: string;
  readonly cell_type?: "code" | "markdown" | "raw";
}

export const notebookEditTool = (files: Guarded, needsApproval: boolean): Tool =>
  tool({
    name: "notebook_edit",
    label: "Edit notebook",
    description: "Replaces the source of a Jupyter cell, inserts a cell, or deletes one. It runs nothing.",
    input: {
      type: "object",
      properties: {
        file_path: FILE_PATH,
        edit_mode: { type: "string", enum: ["replace", "insert", "delete"], description: "Default: replace" },
        cell_index: {
          type: "integer",
          description: "From 0. An insert goes before this cell, or at the end if no cell is named",
        },
        cell_id: { type: "string", description: "In place of cell_index" },
        new_source: { type: "string" },
        cell_type: { type: "string", enum: ["code", "markdown", "raw"], description: "Default: as it is, or code" },
      },
      required: ["file_path"],
    },
    ...changing(files, needsApproval, async (path, edit: CellEdit) => {
      const file = await openText(files, path);
      return revise(file, editCells(file.text, parseNotebook(file.text, path), edit));
    }),
  });

function editCells(json: string, notebook: Notebook, edit: CellEdit): string {
  const { edit_mode = "replace", new_source, cell_type } = edit;
  const index = indexOf(notebook, edit);
  const list = childrenAt(json, json.indexOf("{")).spans.findLast(({ key }) => key === "cells") as Span;
  const { spans, close } = childrenAt(json, list.valueStart);
  const [previous, span, next] = [spans[index - 1], spans[index], spans[index + 1]];
  const splice = (start: number, end: number, text = ""): string => json.slice(0, start) + text + json.slice(end);

  if (span && edit_mode === "delete") {
    if (next) return splice(span.start, next.start);
    return previous ? splice(previous.end, span.end) : splice(list.valueStart + 1, close);
  }
  if (new_source === undefined) throw new AgentError("invalid_input", `To ${edit_mode} a cell, give new_source.`);

  // New text takes the file's own line ends and indentation.
  const outer = spaceBefore(json, list.start);
  const lineEnd = /\r\n|\r|\n/.exec(outer)?.[0] ?? "";
  const indent = lineEnd && outer.replace(/[\r\n]/g, "");
  const newLine = (depth: number): string => lineEnd + indent.repeat(depth);
  const print = (value: unknown, depth: number): string =>
    JSON.stringify(value, null, indent).replaceAll("\n", newLine(depth));
  const source = linesOf(new_source);

  if (span && edit_mode === "replace") {
    const members = childrenAt(json, span.start).spans;
    const old = notebook.cells[index] ?? {};
    const changes = new Map(Object.entries(cell_type && cell_type !== old.cell_type ? fieldsOf(cell_type) : {}));
    if (joinSource(old.source) !== source.join("")) changes.set("source", source);
    if (!changes.size) return json;
    const texts = new Map(members.map(({ key, start, end }) => [key, json.slice(start, end)]));
    for (const [key, value] of changes) {
      if (value === undefined) texts.delete(key);
      else texts.set(key, `"${key}":${indent && " "}${print(value, 3)}`);
    }
    return splice(span.start, span.end, `{${newLine(3)}${[...texts.values()].join(`,${newLine(3)}`)}${newLine(2)}}`);
  }

  const fields = { ...fieldsOf(cell_type ?? "code"), id: freeId(notebook), metadata: {}, source };
  const cell = print(Object.fromEntries(Object.entries(fields).sort(([a], [b]) => (a < b ? -1 : 1))), 2);
  if (span) return splice(span.start, span.start, `${cell},${newLine(2)}`);
  if (previous) return splice(previous.end, previous.end, `,${newLine(2)}${cell}`);
  return splice(list.valueStart + 1, close, newLine(2) + cell + newLine(1));
}

/** What a type of cell must have, and as `undefined` what it must not. */
const fieldsOf = (cell_type: string): Record<string, unknown> =>
  cell_type === "code"
    ? { cell_type, execution_count: null, outputs: [], attachments: undefined }
    : { cell_type, execution_count: undefined, outputs: undefined };

/** Cells have ids from format 4.5 on. Not random, so that the diff that was approved is the one applied. */
function freeId({ cells, nbformat_minor }: Notebook): string | undefined {
  if (typeof nbformat_minor !== "number" || nbformat_minor < 5) return undefined;
  const taken = new Set(cells.map(({ id }) => id));
  for (let number = cells.length; ; number++) if (!taken.has(`cell-${number}`)) return `cell-${number}`;
}

function indexOf({ cells }: Notebook, { edit_mode, cell_id, cell_index }: CellEdit): number {
  const inserts = edit_mode === "insert";
  const index = cell_id ? cells.findIndex(({ id }) => id === cell_id) : (cell_index ?? (inserts ? cells.length : -1));
  if (index >= 0 && index < cells.length + Number(inserts)) return index;
  const problem =
    cell_id || cell_index !== undefined ? `There is no cell ${cell_id || cell_index}` : "No cell is named";
  const advice = `Give a cell_index or cell_id from notebook_read: the notebook has ${cells.length} cells, counted from 0.`;
  throw new AgentError("invalid_input", `${problem}. ${advice}`);
}
