// All that needs Node. No other entry point imports a `node:` module.
export * from "./plugins/node/index.js";
export * from "./stores/file/index.js";
export * from "./workspace/node/index.js";
