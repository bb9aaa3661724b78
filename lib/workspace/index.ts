export { memoryWorkspace } from "./backends/memory.js";
export { decodeText, readText } from "./encoding.js";
export type { FileEntry, FileInfo, Workspace } from "./workspace.js";
