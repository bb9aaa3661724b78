// The server's half, as handlers on the web's own `Request` and `Response`. `proxy/` keeps the key for an agent in the tab.
// `serve.ts` runs the agent here: `runs.ts` drives its runs, and `feed.ts` shows them to `remoteAgent`.
export { agUi } from "./ag-ui/handler.js";
export type { Authorize } from "./http.js";
export { inTab } from "./in-tab.js";
export { pgBossQueue } from "./pg-boss.js";
export type { ModelProxyOptions, ProxyUsage } from "./proxy/options.js";
export { modelProxy } from "./proxy/proxy.js";
export type { RunQueue } from "./runs.js";
export { type ServeOptions, serve } from "./serve.js";
