// A store that keeps each session's log in a file, for Node. Its locks hold among the processes that share the folder,
// and end with their process.
export { fileStore } from "./store.js";
