// This folder works the page's controls as a person's mouse and keyboard would. Each action checks that it can happen,
// and does it. It resolves to a sentence on what really happened, or rejects with one on why not.
export type { Acting } from "./acting.js";
export { fieldOf } from "./field.js";
export { hover } from "./hover.js";
export { keyOf } from "./keyboard.js";
export { click, hitTarget } from "./mouse.js";
export { press } from "./press.js";
export { reach } from "./reach.js";
export { type Direction, scroll } from "./scroll.js";
export { select } from "./select.js";
export { type } from "./type.js";
