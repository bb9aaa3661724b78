// Managing stored sessions from outside a run: listing, forking, deleting, export and import. All of it works on logs,
// through the store.
export { editMessage, forkSession, regenerate } from "./fork.js";
export { exportHtml } from "./html.js";
export { deleteSession, findSession, lastSession, listSessions } from "./list.js";
export { exportSession, importSession } from "./transfer.js";
export { renderTree, type SessionNode, sessionTree } from "./tree.js";
