export { checkStore } from "./check-store.js";
export { checkWorkspace } from "./check-workspace.js";
export { type ScriptedEngine, type ScriptedReply, scripted } from "./scripted.js";
