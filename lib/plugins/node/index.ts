// The plugins that need Node: loading from a folder, and MCP over standard input and output. They are exported from
// `tabagent/node`.
export { importPlugins } from "./import-folder.js";
export { type McpStdioOptions, mcpStdio } from "./mcp-stdio.js";
