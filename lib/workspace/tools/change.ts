// What the tools that change a file share: the preview for approval, the turn-taking, and the diff.

import type { Tool } from "../../core/tool.js";
import { AgentError } from "../../core/values/errors.js";
import { clip } from "../../core/values/text.js";
import { refuseToChangeDocument } from "../documents/files.js";
import {
  decodeFile,
  decodingNote,
  encodeFile,
  encodingName,
  isReversible,
  notText,
  type TextFile,
} from "../encoding.js";
import type { Guarded } from "../rules/guard.js";
import { readLimited } from "./common.js";
import { unifiedDiff } from "./diff.js";

const MAX_DIFF_FOR_MODEL = 10_000;
const MAX_DIFF_FOR_PEOPLE = 1_000_000;

export interface Change {
  /** `undefined` if there is no old text to show. */
  readonly before: string | undefined;
  readonly after: string;
  readonly bytes: Uint8Array;
  /** Starts the question, as in "Edit a.txt". */
  readonly action: string;
  /** Starts the result, as in "Edited a.txt". */
  readonly done: string;
  /** What the diff does not show. */
  readonly note?: string;
}

/** Makes a tool's behaviour from `plan`, which works out a change to the file at `path` and does not apply it. */
export function changing<Args extends { readonly file_path: string }>(
  files: Guarded,
  needsApproval: boolean,
  plan: (path: string, input: Args) => Promise<Change>,
): Pick<Tool<unknown, Args>, "needsApproval" | "run" | "timeoutMs"> {
  /** Calls that went unasked because they changed nothing. They must not write if the file has changed since. */
  const harmless = new WeakSet<Args>();

  async function prepare(input: Args): Promise<(Change & { path: string; diff: string }) | undefined> {
    const path = await files.locate(input.file_path, false);
    await refuseToChangeDocument(files, path);
    const change = await plan(path, input);
    if (change.before === change.after) return undefined;
    return { ...change, path, diff: clip(unifiedDiff(path, change.before, change.after), MAX_DIFF_FOR_PEOPLE) };
  }

  return {
    timeoutMs: 120_000,
    // If the call cannot work, this throws, and the model hears why without anyone being asked.
    needsApproval:
      needsApproval &&
      (async (input) => {
        const change = await prepare(input);
        if (!change) harmless.add(input);
        if (!change) return false;
        const { action, path, note, diff } = change;
        return { title: `${action} ${path}`, ...(note && { message: note }), risk: "medium", details: { diff } };
      }),
    run: (input, { signal }) =>
      files.exclusively(async () => {
        const change = harmless.delete(input) ? undefined : await prepare(input);
        if (!change) return "No changes: the file already has this content.";
        const { path, bytes, done, note, diff } = change;
        signal.throwIfAborted();
        await files.write(path, bytes);
        const summary = `${done} ${path}.${note ? ` ${note}` : ""}`;
        return { content: `${summary}\n${clip(diff, MAX_DIFF_FOR_MODEL)}`, details: { diff } };
      }),
  };
}

export async function openText(files: Guarded, path: string): Promise<TextFile> {
  const file = decodeFile(await readLimited(files, path));
  if (!file) throw notText(path);
  return file;
}

/** A change of `file` to `after`, in the file's own encoding. */
export function revise(file: TextFile, after: string, note?: string): Change {
  const bytes = encodeFile(after, file);
  const notes = [note, decodingNote(file)].filter(Boolean).join(" ") || undefined;
  if (bytes) return { before: file.text, after, bytes, action: "Edit", done: "Edited", note: notes };
  const name = encodingName(file);
  if (!isReversible(file)) {
    const problem = `The file seems to be in ${name}, and saving it would change bytes outside the edit.`;
    throw new AgentError("invalid_input", `${problem} It must be saved as UTF-8 first.`);
  }
  const char = [...new Set(after)].find((each) => !encodeFile(each, { ...file, original: undefined }));
  const advice = "Leave it out, or use write, which then saves the file as UTF-8.";
  throw new AgentError("invalid_input", `The file's encoding, ${name}, has no "${char}". ${advice}`);
}

/** The kind of line end that most of `text` has. */
export function lineEndOf(text: string): string {
  const counts: Record<string, number> = { "\n": 0, "\r\n": 0, "\r": 0 };
  for (const [end] of text.matchAll(/\r\n?|\n/g)) counts[end] = (counts[end] ?? 0) + 1;
  return Object.entries(counts).reduce((most, each) => (each[1] > most[1] ? each : most))[0];
}
