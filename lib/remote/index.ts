// An agent that runs on a server, behind a session's own API. `mirror.ts` keeps a copy of a session's log, which an
// ordinary session reads as its store. `session.ts` sends the server what would have changed it.
export { type RemoteOptions, remoteAgent } from "./agent.js";
