// This folder draws a model's Markdown as elements, never as a string of HTML. While a reply streams, only its open end
// is read and drawn again.
import type { ReactNode } from "react";

export function Markdown({ text }: { text: string; streaming?: boolean }): ReactNode {
  return <div className="ta-prose">{text}</div>;
}
