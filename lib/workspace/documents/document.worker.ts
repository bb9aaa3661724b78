// Reads documents away from the page, where a reader that takes too long can be stopped.
import { AgentError, messageOf } from "../../core/values/errors.js";
import { parentPort } from "../../runtime/thread.js";
import type { ReadableKind } from "./kind.js";
import { readDocx } from "./office/docx.js";
import { readPptx } from "./office/pptx.js";
import { readWorkbook } from "./office/sheet-text.js";
import { drawPages } from "./pdf/draw.js";
import { readPdf } from "./pdf/text.js";
import type { Jobs, Mark, Parsed, Reply, Request, Section } from "./protocol.js";
import { damaged, refusal } from "./refusals.js";
import { shrink } from "./shrink.js";

const READERS = { pdf: readPdf, docx: readDocx, xlsx: readWorkbook, pptx: readPptx };
const MAX_TEXT_LENGTH = 150_000_000;
/** A document is read in parts of whole lines, so each line must fit in a part. */
const MAX_LINE_LENGTH = 10_000;

function wrap(line: string): string[] {
  if (line.length <= MAX_LINE_LENGTH) return [line];
  return line.match(new RegExp(`.{1,${MAX_LINE_LENGTH}}(?: |$)|.{1,${MAX_LINE_LENGTH}}`, "gsu")) ?? [];
}

function assemble(kind: ReadableKind, sections: readonly Section[]): Parsed {
  if (sections.reduce((sum, { text }) => sum + text.length, 0) > MAX_TEXT_LENGTH)
    throw refusal("The file is too large: its text is over the limit of 150 million characters.");
  const lines: string[] = [];
  const marks: Mark[] = [];
  for (const { label, text, isScanned } of sections) {
    if (lines.length) lines.push("");
    if (label) marks.push({ label, line: lines.push(`[${label}]`), isScanned });
    for (const line of text.split(/\r\n?|\n/)) for (const piece of wrap(line)) lines.push(piece);
  }
  return {
    kind,
    text: lines.join("\n"),
    lines: lines.length,
    marks,
    isPartial: sections.some(({ isPartial }) => isPartial),
  };
}

const jobs: Jobs = { parse: async (bytes, kind) => assemble(kind, await READERS[kind](bytes)), drawPages, shrink };

const port = parentPort<Reply, Request>();
port.listen(async ({ job, input }) => {
  try {
    port.post({ result: await Reflect.apply(jobs[job], undefined, input) });
  } catch (cause) {
    const { code, message } = cause instanceof AgentError ? cause : damaged(messageOf(cause));
    port.post({ error: { code, message } });
  }
});
