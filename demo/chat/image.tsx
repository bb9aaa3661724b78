import { type ReactNode, useState } from "react";
import type { Message } from "tabagent";

/** A remote image loads only on a click: its address could carry the conversation to someone's server. */
export function GuardedImage({ source, alt }: { source: string; alt?: string }): ReactNode {
  const [allowed, setAllowed] = useState<string>();
  if (source.startsWith("data:image/") || allowed === source) {
    return <img src={source} alt={alt || "Attached"} referrerPolicy="no-referrer" />;
  }
  const host = /^https?:\/\//i.test(source) && URL.canParse(source) && new URL(source).host;
  if (!host) return <span>[{alt || "image"}]</span>;
  return (
    <button
      type="button"
      title={source}
      onClick={(event) => {
        event.preventDefault(); // It may be inside a link.
        setAllowed(source);
      }}
    >
      Load image from {host}
    </button>
  );
}

export function Images({ content }: Pick<Message, "content">): ReactNode {
  return content.map((part, index) => part.type === "image" && <GuardedImage key={index} source={part.source} />);
}
