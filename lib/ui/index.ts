// The chat, as React components. `tabagent/element` is these same components, built on Preact. `chat.tsx` is the whole,
// `conversation/` shows one session, and `composer/` is where the person writes.
export { Chat } from "./chat.js";
export type { Labels } from "./labels.js";
export type { ChatProps } from "./props.js";
export { type Renderer, renderer, type ToolView } from "./renderer.js";
