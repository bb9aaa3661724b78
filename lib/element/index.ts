// The chat as a custom element. The build puts Preact in the place of React, here and in `ui/` and `react/`, so a page
// needs no framework. Importing this defines `<tab-agent>`, and does nothing on a server.
import { TabAgentElement } from "./element.js";

export type { Labels } from "../ui/labels.js";
export type { ToolView } from "../ui/renderer.js";
export { type DomRenderer, renderer } from "./dom-renderer.js";
export type { TabAgentElement } from "./element.js";

declare global {
  interface HTMLElementTagNameMap {
    "tab-agent": TabAgentElement;
  }
}

if (globalThis.customElements && !customElements.get("tab-agent")) customElements.define("tab-agent", TabAgentElement);
