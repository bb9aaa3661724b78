// This folder draws a model's Markdown as elements, never as a string of HTML. While a reply streams, only its open end
// is read and drawn again.
import { memo, type ReactNode, useMemo, useState } from "react";
import { BlocksView } from "./block-view.js";
import { Definitions } from "./inline-view.js";
import { createReader } from "./syntax/reader.js";

interface MarkdownProps {
  text: string;
  /** Whether more text may come. Half-written marks are then held back, or read as if they were closed. */
  streaming?: boolean;
}

/** Raw HTML in the text is shown as text, except `<br>`. */
export const Markdown = memo(function Markdown({ text, streaming = false }: MarkdownProps): ReactNode {
  const [read] = useState(createReader);
  const { blocks, definitions: known } = read(text, streaming);
  const definitions = useMemo(() => ({ known, mayGrow: streaming }), [known, streaming]);
  return (
    <div className="ta-prose">
      <Definitions.Provider value={definitions}>
        <BlocksView blocks={blocks} isTip={streaming} />
      </Definitions.Provider>
    </div>
  );
});
