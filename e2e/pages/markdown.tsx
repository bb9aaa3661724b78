import { StrictMode } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import { Markdown } from "../../lib/ui/markdown/markdown.js";

const violations: string[] = [];
document.addEventListener("securitypolicyviolation", (event) => violations.push(event.violatedDirective));

const root = createRoot(document.querySelector("main") as HTMLElement);

/** A new `key` starts a new instance. */
function show(text: string, streaming = false, key = ""): void {
  flushSync(() =>
    root.render(
      <StrictMode>
        <Markdown key={key} text={text} streaming={streaming} />
      </StrictMode>,
    ),
  );
}

Object.assign(window, { show, violations });
