import { AgentError } from "../../core/values/errors.js";
import { sampleWords } from "../code-pages/sample.js";
import { decodeFile, decodingNote, notText, utf16Order, wellFormed } from "../encoding.js";
import { chunksOf, joinBytes } from "../range.js";
import type { Guarded } from "../rules/guard.js";

const MAX_OUTPUT_BYTES = 100_000;
const MAX_LINE_BYTES = 20_000;
/** What a line's number adds to the output. */
const NUMBER_BYTES = 10;
const MAX_SAMPLE_BYTES = 16_000;
const LF = 10;
const CR = 13;

interface Excerpt {
  /** Each line with an LF. */
  readonly bytes: Uint8Array;
  /** Words from before the lines, which help to tell the encoding. They hold no line end. */
  readonly sample: Uint8Array;
  /** The numbers of the lines that were too long. */
  readonly clipped: ReadonlySet<number>;
  /** The number of the last line that was reached. */
  readonly reached: number;
  readonly isCut: boolean;
}

/** Lines `first` to `last` as `N: text`, in bounded memory and output. `last` may be infinite. Rejects a binary file. */
export async function readLargeText(files: Guarded, path: string, first: number, last: number): Promise<string> {
  const { bytes, sample, clipped, reached, isCut } = await excerpt(byteText(files, path), first, last);
  if (!reached) return "The file is empty.";
  if (reached < first)
    throw new AgentError("invalid_input", `line_range starts past the end: the last line is ${reached}.`);
  const file = decodeFile(joinBytes([sample, Uint8Array.of(LF), bytes]));
  if (!file) throw notText(path);
  const lines = wellFormed(file.text).split("\n").slice(1, -1);
  const numbered = lines.map((line, index) => `${first + index}: ${line}${clipped.has(first + index) ? "…" : ""}`);
  const rest = `${reached + 1}-${Number.isFinite(last) ? last : ""}`;
  const notes = [
    clipped.size && "[Lines that end in … are cut at 20 KB. For the rest of one, use bash with sed -n and cut -c.]",
    isCut && `[Stopped after line ${reached}, at 100 KB. For more, read with line_range "${rest}".]`,
    decodingNote(file),
  ];
  return [...numbered, ...notes.filter(Boolean)].join("\n");
}

/** The file with no byte-order mark, and with UTF-16 as UTF-8, so that a line end is a byte. */
export async function* byteText(files: Guarded, path: string): AsyncGenerator<Uint8Array> {
  let utf16: TextDecoder | undefined;
  let isFirst = true;
  for await (let chunk of chunksOf(files, path)) {
    if (isFirst) {
      const order = utf16Order(chunk);
      if (order) utf16 = new TextDecoder(order);
      else if (chunk.includes(0)) throw notText(path);
      else if (chunk[0] === 0xef && chunk[1] === 0xbb && chunk[2] === 0xbf) chunk = chunk.subarray(3);
      isFirst = false;
    }
    yield utf16 ? new TextEncoder().encode(utf16.decode(chunk, { stream: true })) : chunk;
  }
}

async function excerpt(chunks: AsyncIterable<Uint8Array>, first: number, last: number): Promise<Excerpt> {
  const kept = new Uint8Array(MAX_OUTPUT_BYTES + MAX_LINE_BYTES + 8);
  const clipped = new Set<number>();
  let sample: Uint8Array = new Uint8Array();
  let length = 0;
  let lineStart = 0;
  let line = 1;
  let previous = LF;
  const result = (reached: number, isCut = false): Excerpt => ({
    bytes: kept.subarray(0, length),
    sample,
    clipped,
    reached,
    isCut,
  });

  for await (const chunk of chunks) {
    // Only whole lines are sampled, since half a character would pass for another encoding.
    const end = chunk.includes(LF) ? LF : CR;
    const whole = chunk.subarray(line > 1 || length ? chunk.indexOf(end) + 1 : 0, chunk.lastIndexOf(end) + 1);
    if (sample.length < MAX_SAMPLE_BYTES) sample = joinBytes([sample, sampleWords(whole)]);
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      const endsCrLf = byte === LF && previous === CR;
      previous = byte;
      if (endsCrLf) continue;
      const isEnd = byte === LF || byte === CR;
      if (line < first) {
        if (isEnd) line++;
        continue;
      }
      if (length === lineStart && length + (line - first) * NUMBER_BYTES >= MAX_OUTPUT_BYTES)
        return result(line - 1, true);
      if (isEnd) {
        kept[length++] = LF;
        lineStart = length;
        if (line++ === last) return result(last);
      } else if (length - lineStart < MAX_LINE_BYTES) kept[length++] = byte;
      // A character of UTF-8 is finished first.
      else if (byte >> 6 === 2 && !clipped.has(line) && length - lineStart < MAX_LINE_BYTES + 3) kept[length++] = byte;
      else clipped.add(line);
    }
  }
  if (previous === LF || previous === CR) return result(line - 1);
  kept[length++] = LF;
  return result(line);
}
