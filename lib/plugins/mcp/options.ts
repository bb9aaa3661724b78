import type { RunContext } from "../../core/plugin.js";
import type { Tool } from "../../core/tool.js";
import type { JsonObject } from "../../core/values/json.js";
import type { Approval } from "../../core/values/question.js";
import type { Extension } from "../extensions/extension.js";

/** A tool as its server describes it. */
export interface McpToolInfo {
  /** The server's own name for it, with no prefix. */
  readonly name: string;
  readonly description?: string;
  /** The server's claims. Rely on them only as far as you trust it. */
  readonly annotations?: {
    readonly readOnlyHint?: boolean;
    readonly destructiveHint?: boolean;
    readonly idempotentHint?: boolean;
    readonly openWorldHint?: boolean;
  };
}

/** What every transport takes. */
export interface McpSettings<App = unknown> {
  /** The plugin's name. Default: made from the prefix, or else from the server's name. */
  readonly name?: string;
  /** `"docs"` turns `search` into `docs_search`. Default: none. */
  readonly prefix?: string;
  /** Default: `true`. */
  readonly needsApproval?:
    | boolean
    | ((
        tool: McpToolInfo,
        input: JsonObject,
        context: RunContext<App>,
      ) => boolean | Approval | Promise<boolean | Approval>);
  /** How long the server may stay silent on a request. Progress starts the clock anew. Default: 60,000. */
  readonly timeoutMs?: number;
  /** Aborts the first connection. */
  readonly signal?: AbortSignal;
}

export interface McpPlugin<App = unknown> extends Extension<App> {
  /** The server's tools as they are now. */
  readonly tools: readonly Tool<App>[];
  /** Ends the connection, and takes the tools away. `unload` does the same. */
  close(): Promise<void>;
}
