export { type LocalEngine, type LocalStatus, local } from "./engine.js";
export type { LocalOptions } from "./options.js";
export { type Preset, presets } from "./presets.js";
export type { LoadProgress } from "./protocol.js";
