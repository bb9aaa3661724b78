// The browser's side of WebMCP, as far as it is used here.
import type { JsonObject } from "../../core/values/json.js";

export interface RegisteredTool {
  readonly name: string;
  readonly title?: string;
  readonly description: string;
  readonly inputSchema?: JsonObject;
  readonly annotations?: { readonly consequentialHint?: boolean };
  /** This window, or a frame of the same origin. */
  readonly window: Window;
}

interface Abortable {
  readonly signal?: AbortSignal;
}

interface Registration extends Omit<RegisteredTool, "window"> {
  execute(input: JsonObject, options?: Abortable): Promise<unknown>;
}

interface ModelContext {
  registerTool(tool: Registration, options: Abortable): Promise<void>;
  getTools(): Promise<RegisteredTool[]>;
  executeTool(tool: RegisteredTool, input: JsonObject | string, options: Abortable): Promise<string | null>;
}

export const modelContext = (): ModelContext | undefined => Reflect.get(document, "modelContext");

/** Resolves to the tool's result as text, or to `null` if it navigates. */
export async function execute(tool: RegisteredTool, input: JsonObject, signal: AbortSignal): Promise<string | null> {
  const context = modelContext() as ModelContext;
  // @mcp-b/webmcp-polyfill takes JSON text. To try one form and then the other could run the tool twice.
  return context.executeTool(tool, "__isWebMCPPolyfill" in context ? JSON.stringify(input) : input, { signal });
}

const OFFERED = Symbol.for("tabagent.offered");

/** The names that `offerTools` has registered. Kept on the document, where every copy of this library finds them. */
export function offeredIn(owner: Document): Set<string> {
  if (!(OFFERED in owner)) Reflect.set(owner, OFFERED, new Set());
  return Reflect.get(owner, OFFERED);
}
