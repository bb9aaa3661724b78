// One file with no `import()`, which a service worker forbids. To stay small, its build swaps three heavy modules for the
// files of the same name in this folder.
export * from "../browser.js";
export { fallback } from "../engines/models/fallback.js";
