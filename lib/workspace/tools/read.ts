import { type Tool, tool } from "../../core/tool.js";
import { AgentError } from "../../core/values/errors.js";
import { decodeFile } from "../encoding.js";
import type { Guarded } from "../rules/guard.js";
import { FILE_PATH, formatSize, linesOf, READ_ONLY, readLimited } from "./common.js";

const OTHER_CODE_PAGE =
  "[Read as Windows-1252, but the file may be in another code page. If letters look wrong, it must be saved as UTF-8.]";

export const readTool = (files: Guarded): Tool =>
  tool({
    ...READ_ONLY,
    name: "read",
    label: "Read file",
    description: 'Reads a text file. Each line comes as "N: text", where "N: " is not part of the file.',
    input: {
      type: "object",
      properties: {
        file_path: FILE_PATH,
        line_range: {
          type: "string",
          description: '"10-20", "5-" (from line 5) or "-10" (the first 10). Default: all',
        },
      },
      required: ["file_path"],
    },
    async run({ file_path, line_range = "" }) {
      const [first, last] = parseRange(line_range);
      const bytes = await readLimited(files, file_path);
      const file = decodeFile(bytes);
      if (!file) return `"${file_path}" is a binary file (${formatSize(bytes.length)}), not text.`;
      const lines = linesOf(file.text);
      if (!lines.length) return "The file is empty.";
      if (first > lines.length) {
        throw new AgentError("invalid_input", `line_range starts past the end: the last line is ${lines.length}.`);
      }
      const numbered = lines.slice(first - 1, last).map((line, index) => `${first + index}: ${line}`);
      // Western text has its accents one or two at a time. Cyrillic or Chinese, read as Western, has runs of them.
      const isDoubtful = file.encoding === "windows-1252" && /\P{ASCII}{4}/u.test(file.text);
      return numbered.join("").replace(/\n$/, "") + (isDoubtful ? `\n${OTHER_CODE_PAGE}` : "");
    },
  });

function parseRange(range: string): [first: number, last: number] {
  const match = /^(?:(\d*)-(\d*)|(\d*))$/.exec(range.replaceAll(" ", ""));
  const [, from, to, only] = match ?? [];
  const first = Number(from || only || 1);
  const last = Number(to || only || Number.POSITIVE_INFINITY);
  if (match && first >= 1 && first <= last) return [first, last];
  throw new AgentError(
    "invalid_input",
    `Invalid line_range "${range}". Use "10-20", "5-" or "-10". Lines count from 1.`,
  );
}
