import { type Tool, tool } from "../../core/tool.js";
import { AgentError } from "../../core/values/errors.js";
import { clip } from "../../core/values/text.js";
import { toLf } from "../encoding.js";
import type { Guarded } from "../rules/guard.js";
import { changing, lineEndOf, openText, revise } from "./change.js";
import { FILE_PATH } from "./common.js";

interface Edit {
  readonly file_path: string;
  readonly old_text: string;
  readonly new_text: string;
  readonly replace_all?: boolean;
}

export const editTool = (files: Guarded, needsApproval: boolean): Tool =>
  tool({
    name: "edit",
    label: "Edit file",
    description: "Replaces exact text in a file. old_text must occur once, unless replace_all is set.",
    input: {
      type: "object",
      properties: {
        file_path: FILE_PATH,
        old_text: { type: "string", description: "As in the file, with its indentation and no line numbers" },
        new_text: { type: "string" },
        replace_all: { type: "boolean" },
      },
      required: ["file_path", "old_text", "new_text"],
    },
    ...changing(files, needsApproval, async (path, edit: Edit) => {
      const file = await openText(files, path);
      const { text, count } = replace(file.text, edit);
      return revise(file, text, count > 1 ? `${count} matches in all.` : undefined);
    }),
  });

/** Matches as if every line ended in LF, and leaves the line ends outside the matches as they are. */
function replace(original: string, edit: Edit): { text: string; count: number } {
  const lineEnd = lineEndOf(original);
  // `read` does not show whether the last line has an end, so a match must not depend on it.
  const isOpenEnded = /[^\r\n]$/.test(original.slice(-1));
  const raw = isOpenEnded ? original + lineEnd : original;
  const oldText = toLf(edit.old_text);
  const newText = toLf(edit.new_text);
  const starts = findAll(toLf(raw), oldText, edit);
  if (oldText === newText) return { text: original, count: 0 };

  let rawAt = 0;
  let lfAt = 0;
  const advanceTo = (lfOffset: number): number => {
    for (; lfAt < lfOffset; lfAt++) rawAt += raw.startsWith("\r\n", rawAt) ? 2 : 1;
    return rawAt;
  };
  const replacement = newText.replaceAll("\n", lineEnd);
  let text = "";
  for (const start of starts) {
    text += raw.slice(rawAt, advanceTo(start)) + replacement;
    advanceTo(start + oldText.length);
  }
  text += raw.slice(rawAt);
  if (isOpenEnded && text.endsWith(lineEnd)) text = text.slice(0, -lineEnd.length);
  return { text, count: starts.length };
}

function findAll(text: string, wanted: string, { file_path, replace_all }: Edit): number[] {
  if (!wanted) throw new AgentError("invalid_input", "old_text is empty. Give the text to replace, or use write.");
  const starts: number[] = [];
  for (let at = text.indexOf(wanted); at >= 0; at = text.indexOf(wanted, at + wanted.length)) starts.push(at);
  const [first] = starts;
  if (first === undefined) {
    const advice = "Read the file, and copy the text exactly.";
    throw new AgentError(
      "invalid_input",
      `No match: old_text was not found in "${file_path}". ${advice}\n${clip(wanted, 200)}`,
    );
  }
  // A second match may overlap the first.
  if (replace_all || !text.includes(wanted, first + 1)) return starts;
  const advice = "Include more of the text around one, or set replace_all.";
  throw new AgentError(
    "invalid_input",
    `old_text has ${Math.max(starts.length, 2)} matches in "${file_path}". ${advice}`,
  );
}
