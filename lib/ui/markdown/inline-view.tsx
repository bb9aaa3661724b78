import { createContext, memo, type ReactNode, useContext } from "react";
import { Picture } from "../controls/picture.js";
import { Formula } from "./formula.js";
import { type Cutter, usePieces } from "./pieces.js";
import { addressOf, readInlines } from "./syntax/inline.js";
import { labelKey, type Reading } from "./syntax/reader.js";
import type { Inline, Link, Reference } from "./syntax/tree.js";

/** Only references read this, so a new definition draws nothing else again. */
export const Definitions = createContext<{ known: Reading["definitions"]; mayGrow: boolean }>({
  known: new Map(),
  mayGrow: false,
});

interface TextProps {
  text: string;
  isGrowing: boolean;
}

export const InlineText = memo(function InlineText({ text, isGrowing }: TextProps): ReactNode {
  const { nodes } = readInlines(text, isGrowing);
  const last = nodes.at(-1);
  return draw(isGrowing && typeof last === "string" ? nodes.with(-1, last.trimEnd()) : nodes, false);
});

/** Longer than any usual paragraph, since a line ends at each cut while the paragraph grows. */
const PIECE_LENGTH = 2000;

const cutProse: Cutter = (start) => readInlines(start, true).cutAt;

/** Text of any length. */
export function LongText({ text, isGrowing }: TextProps): ReactNode {
  const pieces = usePieces(text.trimEnd(), cutProse, PIECE_LENGTH);
  return pieces.map((piece, index) => {
    const isLast = index === pieces.length - 1;
    // A space after a mark says what the mark is, so the last piece keeps it until the text is complete.
    const shown = isLast && isGrowing ? piece + text.slice(text.trimEnd().length) : piece;
    return (
      <span key={index}>
        <InlineText text={shown} isGrowing={isGrowing && isLast} />
      </span>
    );
  });
}

function draw(nodes: readonly Inline[], isInLink: boolean): ReactNode[] {
  return nodes.map((node, index) => {
    if (typeof node === "string") return node;
    switch (node.kind) {
      case "br":
        return <br key={index} />;
      case "code":
        return (
          <code key={index} dir="ltr">
            {node.text}
          </code>
        );
      case "sup":
        return <sup key={index}>{node.text}</sup>;
      case "maths":
        return <Formula key={index} source={node.source} tex={node.tex} isDisplay={node.isDisplay} />;
      case "link":
        return <LinkView key={index} link={node} isInLink={isInLink} />;
      case "reference":
        return <ReferenceView key={index} reference={node} isInLink={isInLink} />;
      default:
        return <node.kind key={index}>{draw(node.children, isInLink)}</node.kind>;
    }
  });
}

function LinkView({
  link: { href, title, isImage, children },
  isInLink,
}: {
  link: Link;
  isInLink: boolean;
}): ReactNode {
  if (isImage) return <Picture source={href} alt={plainText(children)} />;
  if (isInLink || !/^(?:https?:|mailto:)/i.test(href)) return draw(children, isInLink);
  const isEmpty = children.every((child) => typeof child === "string" && !child.trim());
  return (
    <a href={href} title={title} target="_blank" rel="noopener noreferrer">
      {isEmpty ? href : draw(children, true)}
    </a>
  );
}

function ReferenceView({ reference, isInLink }: { reference: Reference; isInLink: boolean }): ReactNode {
  const { known, mayGrow } = useContext(Definitions);
  const { label, suffix, isImage, children } = reference;
  const href = known.get(labelKey(label));
  if (href) return <LinkView link={{ kind: "link", href: addressOf(href), isImage, children }} isInLink={isInLink} />;
  // Definitions come last. Numbers, as in "[1][2]", are more often citations that have none.
  if (mayGrow && suffix && /\D/.test(plainText(children))) return isImage ? null : draw(children, isInLink);
  return draw([isImage ? "![" : "[", ...children, `]${suffix}`], isInLink);
}

function plainText(nodes: readonly Inline[]): string {
  return nodes
    .map((node) => {
      if (typeof node === "string") return node;
      if ("children" in node) return plainText(node.children);
      return "text" in node ? node.text : " ";
    })
    .join("");
}
