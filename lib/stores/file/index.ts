export { fileStore } from "./store.js";
