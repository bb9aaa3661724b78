// Help for an app's own tests: a scripted engine, and checks that a store or a
// workspace of its own meets the contract.
export { checkStore } from "./check-store.js";
export { checkWorkspace } from "./check-workspace.js";
export { type ScriptedEngine, type ScriptedReply, scripted } from "./scripted.js";
