// A workspace on a real folder, with a real shell, for Node. It is exported from `tabagent/node`, so that no page's
// bundle meets it.
export { type DirectoryOptions, directoryWorkspace } from "./directory.js";
