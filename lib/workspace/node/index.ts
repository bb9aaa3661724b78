export { type DirectoryOptions, directoryWorkspace } from "./directory.js";
