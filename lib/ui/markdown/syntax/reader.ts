// This folder reads Markdown into a tree, a line at a time, and knows nothing of React. It follows CommonMark and
// GitHub's extensions, adds maths, and can read a text whose end is still being written.
import { addLine } from "./blocks.js";
import { isUndecided } from "./lines.js";
import type { Blocks } from "./tree.js";

export interface Reading {
  readonly blocks: Blocks;
  /** The addresses of reference links, by `labelKey`. It keeps its identity until one is added. */
  readonly definitions: ReadonlyMap<string, string>;
}

const NOTHING: Reading = { blocks: [], definitions: new Map() };

export const labelKey = (label: string): string => label.trim().replace(/\s+/g, " ").toLowerCase();

/** Gives a function whose result depends only on its arguments, but which reads no whole line twice as a text grows. */
export function createReader(): (text: string, isStreaming: boolean) => Reading {
  let wholeLines = "";
  let reading = NOTHING;
  return (text, isStreaming) => {
    if (text.slice(0, wholeLines.length) !== wholeLines) {
      wholeLines = "";
      reading = NOTHING;
    }
    let start = wholeLines.length;
    for (let end = text.indexOf("\n", start); end >= 0; end = text.indexOf("\n", start)) {
      reading = readLine(reading, text.slice(start, end), text.slice(0, start), false);
      start = end + 1;
    }
    wholeLines = text.slice(0, start);
    // Half of a surrogate pair would show as a box.
    const rest = isStreaming && /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(start, -1) : text.slice(start);
    return !rest || (isStreaming && isUndecided(rest)) ? reading : readLine(reading, rest, wholeLines, isStreaming);
  };
}

function readLine(reading: Reading, line: string, before: string, isPartial: boolean): Reading {
  let { definitions } = reading;
  const define = (label: string, href: string): boolean => {
    const key = labelKey(label);
    if (definitions.has(key)) return false;
    definitions = new Map(definitions).set(key, href);
    return before.toLowerCase().includes(`[${key}]`);
  };
  const content = line.endsWith("\r") ? line.slice(0, -1) : line;
  const blocks = addLine(reading.blocks, content, { isPartial, depth: 0, define });
  return { blocks, definitions };
}
