import { type Tool, tool } from "../../core/tool.js";
import { AgentError } from "../../core/values/errors.js";
import type { Parse } from "../documents/cache.js";
import { excerpt, imagePart, type Range } from "../documents/excerpt.js";
import { loadUnlessText } from "../documents/files.js";
import { fitImage, imageFormat } from "../documents/image.js";
import { documentKind, kindByName } from "../documents/kind.js";
import { openDocument } from "../documents/refusals.js";
import { decodeFile, decodingNote, type TextFile } from "../encoding.js";
import { type Guarded, inspect } from "../rules/guard.js";
import { FILE_PATH, formatSize, linesOf, MAX_FILE_BYTES, READ_ONLY } from "./common.js";
import { readLargeText } from "./read-large.js";

export const readTool = (files: Guarded, parse: Parse): Tool =>
  tool({
    ...READ_ONLY,
    name: "read",
    label: "Read file",
    description:
      'Reads a text, PDF, DOCX, XLSX, PPTX or image file. Each line of a text file comes as "N: text", where "N: " is not part of the file.',
    input: {
      type: "object",
      properties: {
        file_path: FILE_PATH,
        line_range: {
          type: "string",
          description: '"10-20", "5-" (from line 5) or "-10" (the first 10). Default: all',
        },
        pages: { type: "string", description: 'Which pages, sheets or slides, such as "3" or "2-5"' },
        as_images: { type: "boolean", description: "Also show a PDF's pages, to see their figures" },
      },
      required: ["file_path"],
    },
    async run({ file_path, line_range = "", pages, as_images = false }, { signal }) {
      const lines = parseRange("line_range", line_range);
      const wanted = { lines, pages: pages ? parseRange("pages", pages) : undefined, asImages: as_images };
      const { path, size } = await inspect(files, file_path);
      const bytes = await (size > MAX_FILE_BYTES ? loadUnlessText(files, path, size) : files.read(path));
      if (!bytes) return readLargeText(files, path, ...lines);

      const options = { name: path, signal };
      const format = imageFormat(bytes);
      if (format) {
        const picture = await fitImage(bytes, format, options);
        const note = picture.bytes === bytes ? "" : ", shown as a smaller copy";
        return { content: [`"${path}" is an image (${formatSize(size)})${note}.`, imagePart(picture)] };
      }
      const isDocument = documentKind(bytes, path) !== undefined || openDocument(bytes) !== undefined;
      const file = isDocument ? undefined : decodeFile(bytes);
      const named = kindByName(path)?.toUpperCase();
      if (isDocument || (named && !file?.text))
        return { content: await excerpt(bytes, await parse(bytes, options), wanted, options) };
      if (!file) return `"${file_path}" is a binary file (${formatSize(size)}), not text.`;
      const notes = [
        decodingNote(file),
        named && `[The file has the wrong ending: it is plain text, not ${named}.]`,
        pages && "[A text file has no pages. Use line_range.]",
      ];
      return [numberedLines(file, lines), ...notes.filter(Boolean)].join("\n");
    },
  });

function numberedLines({ text }: TextFile, [first, last]: Range): string {
  const lines = linesOf(text);
  if (!lines.length) return "The file is empty.";
  if (first > lines.length) {
    throw new AgentError("invalid_input", `line_range starts past the end: the last line is ${lines.length}.`);
  }
  const numbered = lines.slice(first - 1, last).map((line, index) => `${first + index}: ${line}`);
  return numbered.join("").replace(/\n$/, "");
}

function parseRange(name: "line_range" | "pages", range: string): Range {
  const match = /^(?:(\d*)-(\d*)|(\d*))$/.exec(range.replaceAll(" ", ""));
  const [, from, to, only] = match ?? [];
  const first = Number(from || only || 1);
  const last = Number(to || only || Number.POSITIVE_INFINITY);
  if (match && first >= 1 && first <= last) return [first, last];
  const units = name === "pages" ? "Pages" : "Lines";
  throw new AgentError(
    "invalid_input",
    `Invalid ${name} "${range}". Use "10-20", "5-" or "-10". ${units} count from 1.`,
  );
}
