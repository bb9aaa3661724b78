import { type ReactNode, useState } from "react";
import { Code } from "../ui/code.js";
import { Icon } from "../ui/icon.js";

/** A use of the provider's own tool. `text` is its query, code or output, and may be empty. */
export function ProviderToolCard({ name, text }: { name: string; text: string }): ReactNode {
  const [open, setOpen] = useState(false);
  const head = (
    <>
      <Icon name="server" />
      <strong>{name}</strong>
      <span className="subject">{text.slice(0, 200)}</span>
      <span className="state">By the provider</span>
    </>
  );
  if (!text) return <div className="tool tool-head">{head}</div>;
  return (
    <div className="tool">
      <button type="button" className="tool-head" aria-expanded={open} onClick={() => setOpen(!open)}>
        {head}
        <Icon name="chevron" />
      </button>
      {open && (
        <div className="tool-body">
          <Code>{text}</Code>
        </div>
      )}
    </div>
  );
}
