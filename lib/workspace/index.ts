// A workspace is a folder that the agent may work in: in memory, in the browser's private file system, or on disk.
// `tools/` gives the agent its file and shell tools.
export { folderWorkspace, opfsWorkspace } from "./backends/handles.js";
export { memoryWorkspace } from "./backends/memory.js";
export { type DocumentText, type ReadDocumentOptions, readDocument } from "./documents/document.js";
export { decodeText, readText } from "./encoding.js";
export type { WorkspaceToolOptions } from "./options.js";
export { workspaceTools } from "./tools/index.js";
export type { FileEntry, FileInfo, Workspace } from "./workspace.js";
