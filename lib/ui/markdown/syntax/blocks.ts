// Adds one line to a tree of blocks. The tree is immutable, so a half-written line can be tried and then thrown away.
import { append, lastOf, replaceLast } from "./chunks.js";
import {
  afterQuoteMark,
  alignmentsOf,
  type Bullet,
  bulletOf,
  cellsOf,
  dedent,
  indentOf,
  isBlank,
  isRule,
} from "./lines.js";
import { displayOpenerOf } from "./tex.js";
import type { Block, Blocks, Code, DisplayMaths, Item, List, Paragraph } from "./tree.js";

export interface LineContext {
  /** Whether more of this line may come. */
  readonly isPartial: boolean;
  /** How many quotes and lists are around it. */
  readonly depth: number;
  /** Gives whether the text before this line refers to the label. */
  define(label: string, href: string): boolean;
}

/** Deeper marks are text. */
const MAX_DEPTH = 20;
const MAX_COLUMNS = 100;
const CODE_INDENT = 4;

const FENCE = /^\s*(`{3,}(?=[^`]*$)|~{3,})(.*)/;
const HEADING = /^ {0,3}(#{1,6})(?:[ \t]|$)/;
const UNDERLINE = /^ {0,3}(?:(=+)|--+)[ \t]*$/;
const DEFINITION = /^ {0,3}\[([^\]^][^\]]{0,200})\]:[ \t]*<?([^\s<>]+)>?([ \t]+["'(].*)?\s*$/;
const ADDRESS = /^(?:#|mailto:)|\/|\.[a-z]/i;
const FOOTNOTE = /^\[\^\d+\]:/;

export function addLine(blocks: Blocks, line: string, context: LineContext): Blocks {
  const last = lastOf(blocks);
  const continued = last && continueBlock(last, line, context);
  if (continued) return continued.slice(1).reduce<Blocks>(append, replaceLast(blocks, continued[0]));

  const closed = last && "isOpen" in last && last.isOpen ? replaceLast(blocks, close(last, context)) : blocks;
  if (isBlank(line)) return closed;
  // A definition is hidden only if a link already shows all that it says. Any other may be a source or a remark.
  const [, label, href = "", title] = DEFINITION.exec(line) ?? [];
  if (label && (context.isPartial || (ADDRESS.test(href) && context.define(label, href) && !title))) return closed;
  if (context.isPartial && FENCE.test(line)) return closed; // Its language is not known yet.
  const started = startBlock(line, context);
  return (started ? [started] : withLine("", line)).reduce<Blocks>(append, closed);
}

function close(block: Extract<Block, { isOpen: boolean }>, context: LineContext): Block {
  return block.kind === "quote"
    ? { ...block, isOpen: false, blocks: addLine(block.blocks, "", inside(context)) }
    : { ...block, isOpen: false };
}

const inside = (context: LineContext): LineContext => ({ ...context, depth: context.depth + 1 });

/** Models indent fences and bullets by any amount. */
const isIndentedCode = (line: string): boolean => indentOf(line) >= CODE_INDENT && !FENCE.test(line) && !bulletOf(line);

/** Gives nothing for a line of a paragraph. */
function startBlock(line: string, context: LineContext): Block | undefined {
  const indent = indentOf(line);
  if (isIndentedCode(line)) {
    const text = `${dedent(line, CODE_INDENT)}\n`;
    return { kind: "code", fence: "", indent: CODE_INDENT, info: "", text, isOpen: true };
  }
  const [, fence, info = ""] = FENCE.exec(line) ?? [];
  if (fence) return { kind: "code", fence, indent, info: info.trim(), text: "", isOpen: true };
  const [, hashes] = HEADING.exec(line) ?? [];
  if (hashes) {
    const text = line
      .slice(indent + hashes.length)
      .trimEnd()
      .replace(/\s#+$/, "")
      .trim();
    return { kind: "heading", level: hashes.length, text, isPartial: context.isPartial };
  }
  if (isRule(line)) return { kind: "rule" };
  const maths = startMaths(line.trim());
  if (maths || context.depth >= MAX_DEPTH) return maths;
  const quoted = afterQuoteMark(line);
  if (quoted !== undefined) return { kind: "quote", blocks: addLine([], quoted, inside(context)), isOpen: true };
  const bullet = bulletOf(line);
  return bullet && { kind: "list", mark: bullet.mark, start: bullet.start, items: [[startItem(bullet, context)]] };
}

function startMaths(source: string): DisplayMaths | undefined {
  const delimiters = displayOpenerOf(source);
  if (!delimiters) return undefined;
  const end = source.indexOf(delimiters.closer, delimiters.opener.length);
  const isFollowedByText = end >= 0 && end + delimiters.closer.length < source.length;
  return isFollowedByText ? undefined : { kind: "maths", ...delimiters, source, isOpen: end < 0 };
}

function startItem({ column, indent, isDone, content }: Bullet, context: LineContext): Item {
  return { column, indent, isDone, blocks: addLine([], content, inside(context)) };
}

/** What a block becomes, and any blocks that then follow it. */
type Continued = [Block, ...Block[]];

/** Gives nothing if the line is no part of the block. */
function continueBlock(block: Block, line: string, context: LineContext): Continued | undefined {
  if (block.kind === "list") return continueList(block, line, context);
  if (!("isOpen" in block) || !block.isOpen) return undefined;
  switch (block.kind) {
    case "paragraph":
      return continueParagraph(block, line, context);
    case "code":
      return continueCode(block, line);
    case "maths":
      return continueMaths(block, line);
    case "quote": {
      const quoted = afterQuoteMark(line) ?? (isLazyLine(block.blocks, line, context) ? line : undefined);
      if (quoted === undefined) return undefined;
      return [{ ...block, blocks: addLine(block.blocks, quoted, inside(context)) }];
    }
    case "table": {
      if (isBlank(line) || startBlock(line, context)) return undefined;
      const cells = cellsOf(line, block.header.length);
      return [{ ...block, rows: append(block.rows, { cells, isPartial: context.isPartial }) }];
    }
  }
}

function continueParagraph({ text }: Paragraph, line: string, context: LineContext): Continued | undefined {
  if (isBlank(line) || FOOTNOTE.test(line) || DEFINITION.test(line)) return undefined;
  const underline = UNDERLINE.exec(line);
  if (underline) return [{ kind: "heading", level: underline[1] ? 1 : 2, text }];

  const alignments = alignmentsOf(line);
  if (alignments && alignments.length <= MAX_COLUMNS) {
    const headerAt = text.lastIndexOf("\n") + 1;
    const header = cellsOf(text.slice(headerAt), alignments.length, MAX_COLUMNS);
    // Models miscount the dashes, so a header that starts with a bar decides how many columns there are.
    if (header.length === alignments.length || text[headerAt] === "|") {
      const table: Block = {
        kind: "table",
        alignments: header.map((_, column) => alignments[column]),
        header,
        rows: [],
        isOpen: true,
      };
      return headerAt ? [{ kind: "paragraph", text: text.slice(0, headerAt - 1), isOpen: false }, table] : [table];
    }
  }
  const closesMaths = line.trimStart().startsWith("$$") && text.split("$$").length % 2 === 0;
  return closesMaths || !interruptsParagraph(line, context) ? withLine(`${text}\n`, line) : undefined;
}

/** A paragraph with one more line, and the display maths that the line may open at its end. */
function withLine(before: string, line: string): Continued {
  const content = line.trimStart();
  const opener = /^(?:[:：] ?\$\$|.?.\\\[)$/.test(content.slice(-4)) ? startMaths(content.slice(-2)) : undefined;
  return opener && content.indexOf(opener.opener) === content.length - 2
    ? [{ kind: "paragraph", text: before + content.slice(0, -2), isOpen: false }, opener]
    : [{ kind: "paragraph", text: before + content, isOpen: true }];
}

function interruptsParagraph(line: string, context: LineContext): boolean {
  if (isIndentedCode(line)) return false;
  const bullet = bulletOf(line);
  // A sentence may wrap before a number that ends it, such as a year.
  if (bullet) return !isBlank(bullet.content) && (bullet.start ?? 1) < 100;
  return startBlock(line, context) !== undefined;
}

/** Whether the line goes on with a paragraph or table inside these blocks, though it lacks their marks or indentation. */
function isLazyLine(blocks: Blocks, line: string, context: LineContext): boolean {
  const kind = openEndOf(blocks)?.kind;
  if (kind === "table") return line.startsWith("|");
  return kind === "paragraph" && !isBlank(line) && !bulletOf(line) && !interruptsParagraph(line, context);
}

/** The innermost block that may take the next line. */
function openEndOf(blocks: Blocks): Block | undefined {
  const last = lastOf(blocks);
  if (last?.kind === "list") return openEndOf(lastOf(last.items)?.blocks ?? []);
  if (last?.kind === "quote") return openEndOf(last.blocks);
  return last && "isOpen" in last && last.isOpen ? last : undefined;
}

function continueCode(code: Code, line: string): Continued | undefined {
  if (!code.fence && indentOf(line) < CODE_INDENT && !isBlank(line)) return undefined;
  const content = dedent(line, code.indent);
  const [, fence, info = ""] = FENCE.exec(line) ?? [];
  let { nested = 0 } = code;
  if (code.fence && fence?.startsWith(code.fence) && (nested || indentOf(content) < CODE_INDENT)) {
    // Models put fences inside a block of Markdown without making the outer one longer.
    if (!isBlank(info)) nested += Number(/^(?:md|markdown)\b/i.test(code.info));
    else if (!nested--) return [{ ...code, isOpen: false }];
  }
  return [{ ...code, nested, text: `${code.text}${content}\n` }];
}

function continueMaths(maths: DisplayMaths, line: string): Continued | undefined {
  // Before prose, "$$" was a restaurant's price.
  if (maths.source.trim() === "$$" && !displayOpenerOf(`$$ ${line}`)) return undefined;
  const closerAt = line.indexOf(maths.closer);
  if (closerAt < 0) return [{ ...maths, source: `${maths.source}\n${line}` }];
  const end = closerAt + maths.closer.length;
  const closed = { ...maths, source: `${maths.source}\n${line.slice(0, end)}`, isOpen: false };
  return isBlank(line.slice(end)) ? [closed] : [closed, ...withLine("", line.slice(end))];
}

function continueList(list: List, line: string, context: LineContext): Continued | undefined {
  const item = lastOf(list.items);
  if (!item) return undefined;
  const add = (content: string, changes?: Partial<Item>): Continued => {
    const blocks = addLine(item.blocks, content, inside(context));
    return [{ ...list, items: replaceLast(list.items, { ...item, ...changes, blocks }) }];
  };
  const end = openEndOf(item.blocks);
  // Code and maths go on without the item's indentation, but maths not past a blank line: its "$$" may be a price.
  const isFenced = end?.kind === "maths" ? !end.source.endsWith("\n") : end?.kind === "code" && !!end.fence;
  const column = indentOf(line);
  if (isFenced && item.isFlush) return add(FENCE.test(line) ? line.trim() : line);
  if (isBlank(line) || column >= item.indent) return add(dedent(line, item.indent), { isFlush: false });
  // Models nest by two spaces, even under a wider bullet such as "1. ".
  if (!isFenced && column >= item.column + 2) return add(dedent(line, column), { indent: column, isFlush: false });
  const bullet = bulletOf(line);
  if (bullet?.mark === list.mark) return [{ ...list, items: append(list.items, startItem(bullet, context)) }];
  return isFenced || isLazyLine(item.blocks, line, context) ? add(line, { isFlush: isFenced }) : undefined;
}
