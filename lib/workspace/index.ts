export { folderWorkspace, opfsWorkspace } from "./backends/handles.js";
export { memoryWorkspace } from "./backends/memory.js";
export { decodeText, readText } from "./encoding.js";
export type { WorkspaceToolOptions } from "./options.js";
export { workspaceTools } from "./tools/index.js";
export type { FileEntry, FileInfo, Workspace } from "./workspace.js";
