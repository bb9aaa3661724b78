// Loaded on use. The presets are imported apart from it, so that listing them costs next to nothing.
export { local } from "tabagent/local";
