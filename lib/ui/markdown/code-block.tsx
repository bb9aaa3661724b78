import { memo, type ReactNode, useCallback } from "react";
import { CopyButton } from "../controls/buttons.js";
import { useSurroundings } from "../surroundings.js";
import { lazyModule } from "./lazy.js";
import { type Cutter, usePieces } from "./pieces.js";

const useHighlighter = lazyModule(() => import("./highlight.js"));

const PIECE_LENGTH = 600;

type Highlighter = typeof import("./highlight.js");

export function CodeBlock({ code, info }: { code: string; info: string }): ReactNode {
  const { labels } = useSurroundings();
  const name = info.toLowerCase().replace(/[\s:{,].*/, "");
  const highlighter = useHighlighter(!/^(?:|text|txt|plain|plaintext)$/.test(name));
  const cut = useCallback<Cutter>(
    (start, earlier) => {
      if (!highlighter) return start.lastIndexOf("\n") + 1;
      const embedded = earlier.reduce((before, piece) => highlighter.embeddedAfter(piece, name, before), "");
      return highlighter.cutCode(start, name, embedded);
    },
    [highlighter, name],
  );
  const pieces = usePieces(code, cut, PIECE_LENGTH);
  return (
    <div className="ta-code-block" dir="ltr">
      <div className="ta-code-header">
        <span>{info}</span>
        <CopyButton label={labels.copyCode} text={() => code} />
      </div>
      <pre tabIndex={0}>
        <code>{drawPieces(pieces, name, highlighter)}</code>
      </pre>
    </div>
  );
}

function drawPieces(pieces: readonly string[], language: string, highlighter?: Highlighter): ReactNode {
  let embedded = "";
  return pieces.map((code, index) => {
    const piece = <Piece key={index} {...{ code, language, embedded, highlighter }} />;
    embedded = highlighter?.embeddedAfter(code, language, embedded) ?? "";
    return piece;
  });
}

interface PieceProps {
  code: string;
  language: string;
  embedded: string;
  highlighter?: Highlighter;
}

/** Some whole lines, in a box of their own so that the browser does not lay them out again. */
const Piece = memo(function Piece({ code, language, embedded, highlighter }: PieceProps): ReactNode {
  const tokens = highlighter?.tokenize(code, language, embedded) ?? [{ text: code }];
  return (
    <span>
      {tokens.map(({ text, type }, index) =>
        type ? (
          <span key={index} className={`ta-token-${type}`}>
            {text}
          </span>
        ) : (
          text
        ),
      )}
    </span>
  );
});
