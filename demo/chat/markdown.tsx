import { memo, type ReactNode, useRef } from "react";
import ReactMarkdown, { type Components } from "react-markdown";
import remarkGfm from "remark-gfm";
import { CopyButton } from "../ui/buttons.js";
import { Code } from "../ui/code.js";
import { GuardedImage } from "./image.js";

function CodeBlock({ children }: { children?: ReactNode }): ReactNode {
  const block = useRef<HTMLDivElement>(null);
  return (
    <div className="code-block" ref={block}>
      <Code>{children}</Code>
      <CopyButton label="Copy code" text={() => block.current?.textContent ?? ""} />
    </div>
  );
}

const Heading = ({ children }: { children?: ReactNode }): ReactNode => children && <h2>{children}</h2>;

const COMPONENTS: Components = {
  // A model's headings come at any level, and must not break the page's outline.
  ...Object.fromEntries(["h1", "h2", "h3", "h4", "h5", "h6"].map((tag) => [tag, Heading])),
  pre: CodeBlock,
  img: ({ src, alt }) => <GuardedImage source={src ?? ""} alt={alt} />,
  input: ({ checked }) => (checked ? "☑" : "☐"),
  a: ({ href = "", children }) =>
    /^(https?:|mailto:)/i.test(href) ? (
      <a href={href} target="_blank" rel="noopener noreferrer">
        {children ?? href}
      </a>
    ) : (
      children
    ),
  th: ({ children, style }) => (children ? <th style={style}>{children}</th> : <td />),
  table: ({ children }) => (
    <div className="table" tabIndex={0}>
      <table>{children}</table>
    </div>
  ),
};

const PLUGINS = [remarkGfm];

/** Raw HTML in the text is shown as text. */
export const Markdown = memo(
  ({ text }: { text: string }): ReactNode => (
    <ReactMarkdown remarkPlugins={PLUGINS} components={COMPONENTS}>
      {text}
    </ReactMarkdown>
  ),
);

/** Parses only the last block again as text arrives. */
export function StreamingMarkdown({ text }: { text: string }): ReactNode {
  return splitBlocks(text).map((block, index) => <Markdown key={index} text={block} />);
}

/** Splits before each unindented line that follows a blank one, outside code fences. */
function splitBlocks(text: string): string[] {
  const blocks: string[] = [];
  let start = 0;
  let inFence = false;
  for (const { 0: mark, index } of text.matchAll(/^ *(```|~~~)|\n\n(?=\S)/gm)) {
    if (mark !== "\n\n") inFence = !inFence;
    else if (!inFence) {
      blocks.push(text.slice(start, index));
      start = index + 2;
    }
  }
  return [...blocks, text.slice(start)];
}
