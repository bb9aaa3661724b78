import type { AgentOptions } from "../../core/agent.js";
import type { Tool } from "../../core/tool.js";
import { lazy } from "../../core/values/lazy.js";
import { hasWebMcp } from "./link.js";

export interface OfferOptions<App = unknown> {
  /** Withdraws the tools. A call that has begun goes on. */
  readonly signal?: AbortSignal;
  /** Answers approvals and questions. Without an answer the call ends there, as a failure. */
  readonly onAsk?: AgentOptions<App>["onAsk"];
  /** Passed to the tools. */
  readonly app?: App;
}

/** Registers tools for the browser's agent: all of them, or none if it rejects. Resolves to `false` without WebMCP. */
export async function offerTools<App = unknown>(
  tools: readonly Tool<App>[],
  options: OfferOptions<App> = {},
): Promise<boolean> {
  return hasWebMcp() && (await lazy(() => import("./offer.js"))()).offer(tools, options);
}
