// An engine whose model runs on the device. These files are the page's side: they write the prompt, and talk to the
// thread in `worker/`, which holds the model.

export type { LoadProgress } from "../../core/values/events.js";
export { type LocalEngine, type LocalStatus, local } from "./engine.js";
export type { LocalOptions } from "./options.js";
export { type Preset, presets } from "./presets.js";
