import { memo, type ReactNode } from "react";
import { CodeBlock } from "./code-block.js";
import { Formula } from "./formula.js";
import { LongText } from "./inline-view.js";
import { texOf } from "./syntax/tex.js";
import type { Block, Blocks, Code, Item, List } from "./syntax/tree.js";
import { TableView } from "./table-view.js";

interface Place {
  /** Whether this is at the end of a reply that is still being written. */
  isTip: boolean;
  /** `dir="auto"` skips the text of children with a `dir`, so the first block of an item or a quote has none. */
  sharesDirection?: boolean;
}

export function BlocksView({ blocks, isTip, sharesDirection }: Place & { blocks: Blocks }): ReactNode {
  return boxed(
    blocks.map((chunk, index) => (
      <Chunk
        key={index}
        blocks={chunk}
        isTip={isTip && index === blocks.length - 1}
        sharesDirection={sharesDirection && index === 0}
      />
    )),
  );
}

/** Gives each chunk after the first a box, so that the browser lays out only the last one again. */
const boxed = (chunks: ReactNode[]): ReactNode[] =>
  chunks.map((chunk, index) =>
    index ? (
      <div key={index} className="ta-more" role="none">
        {chunk}
      </div>
    ) : (
      chunk
    ),
  );

const Chunk = memo(function Chunk({ blocks, isTip, sharesDirection }: Place & { blocks: readonly Block[] }): ReactNode {
  return blocks.map((block, index) => (
    <BlockView
      key={index}
      block={block}
      isTip={isTip && index === blocks.length - 1}
      sharesDirection={sharesDirection && index === 0}
    />
  ));
});

const BlockView = memo(function BlockView({ block, isTip, sharesDirection }: Place & { block: Block }): ReactNode {
  const dir = sharesDirection ? undefined : "auto";
  const isGrowing = isTip && "isOpen" in block && block.isOpen;
  switch (block.kind) {
    case "paragraph": {
      const text = isGrowing ? withoutTableHeader(block.text) : block.text;
      return text ? (
        <p dir={dir} className={isGrowing ? "ta-growing" : undefined}>
          <LongText text={text} isGrowing={isGrowing} />
        </p>
      ) : null;
    }
    case "heading":
      // A model's headings come at any level, and must not break the page's outline.
      return block.text ? (
        <h2 dir={dir} className={`ta-level-${block.level}`}>
          <LongText text={block.text} isGrowing={!!block.isPartial} />
        </h2>
      ) : null;
    case "code":
      if (block.info !== "math") return <CodeBlock code={codeOf(block)} info={block.info} />;
      return <Formula isDisplay source={block.text} tex={isGrowing ? undefined : block.text} />;
    case "maths": {
      if (block.isOpen && !isTip) return <p className="ta-tex">{block.source}</p>;
      return <Formula isDisplay source={block.source} tex={block.isOpen ? undefined : texOf(block.source)} />;
    }
    case "quote":
      return (
        <blockquote dir={dir}>
          <BlocksView blocks={block.blocks} isTip={isGrowing} sharesDirection />
        </blockquote>
      );
    case "list":
      return <ListView list={block} isTip={isTip} />;
    case "table":
      return <TableView table={block} isGrowing={isGrowing} />;
    case "rule":
      return <hr />;
  }
});

/** A last line that starts with a bar is held back until the next one says whether it is a table's header. */
function withoutTableHeader(text: string): string {
  if (!text.includes("|")) return text;
  const lineAt = text.lastIndexOf("\n") + 1;
  return text[lineAt] === "|" ? text.slice(0, lineAt).trimEnd() : text;
}

/** The blank lines after indented code are no part of it. */
const codeOf = ({ fence, text }: Code): string => (fence ? text : `${text.trimEnd()}\n`);

function ListView({ list: { start, items }, isTip }: Place & { list: List }): ReactNode {
  const chunks = items.map((chunk, index) => (
    <Items key={index} items={chunk} isTip={isTip && index === items.length - 1} />
  ));
  const role = items.length > 1 ? "list" : undefined; // It says that the items in boxes are the list's own.
  if (start === undefined) return <ul role={role}>{boxed(chunks)}</ul>;
  const lastNumber = items.reduce((number, chunk) => number + chunk.length, start - 1);
  return (
    <ol role={role} start={start} className={lastNumber > 99 ? "ta-long-numbers" : undefined}>
      {boxed(chunks)}
    </ol>
  );
}

const Items = memo(function Items({ items, isTip }: Place & { items: readonly Item[] }): ReactNode {
  return items.map((item, index) => <ItemView key={index} item={item} isTip={isTip && index === items.length - 1} />);
});

const ItemView = memo(function ItemView({ item: { isDone, blocks }, isTip }: Place & { item: Item }): ReactNode {
  const isTask = isDone !== undefined;
  return (
    <li dir="auto" className={isTask ? "ta-task" : undefined}>
      {isTask && <span className="ta-tick">{isDone ? "☑ " : "☐ "}</span>}
      <BlocksView blocks={blocks} isTip={isTip} sharesDirection />
    </li>
  );
});
