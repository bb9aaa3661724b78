export { checkStore } from "./check-store.js";
export { type ScriptedEngine, type ScriptedReply, scripted } from "./scripted.js";
