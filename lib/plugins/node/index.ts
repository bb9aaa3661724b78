export { importPlugins } from "./import-folder.js";
export { type McpStdioOptions, mcpStdio } from "./mcp-stdio.js";
