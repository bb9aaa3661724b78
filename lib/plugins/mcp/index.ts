export { type McpOptions, mcp } from "./http.js";
export type { McpPlugin, McpToolInfo } from "./options.js";
