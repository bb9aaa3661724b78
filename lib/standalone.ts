// The entry of `tabagent/standalone`: one file with no `import()`, which a service worker forbids.
export * from "./browser.js";
export * from "./engines/models/index.js";
