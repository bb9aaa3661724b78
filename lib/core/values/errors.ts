import type { Usage } from "./message.js";

export type ErrorCode =
  // The caller
  | "invalid_config"
  | "invalid_input"
  | "missing_dependency"
  | "not_found"
  | "unsupported"
  // The engine
  | "auth"
  | "unknown_model"
  | "rate_limit"
  | "context_overflow"
  | "bad_request"
  | "network"
  | "provider"
  | "out_of_memory"
  // The run
  | "aborted"
  | "busy"
  | "max_steps"
  | "not_pending"
  | "other_tab"
  | "paused"
  | "timeout"
  | "tool_failed"
  // The store
  | "conflict"
  | "damaged"
  | "newer_format"
  | "storage"
  // Something else threw: see `cause`.
  | "unexpected";

/** An error as events carry it. */
export interface ErrorInfo {
  readonly code: ErrorCode;
  readonly message: string;
}

// biome-ignore-start lint/complexity/noThisInStatic: a subclass must still have only its own instances.
export class AgentError extends Error {
  override readonly name = "AgentError";
  readonly code: ErrorCode;
  /** The HTTP status, if a server refused the request. */
  declare status?: number;
  /** What a failed model call had used, if the provider said. */
  declare usage?: Usage;
  /** @internal After an overflow: the context window that the server named, or that the engine now assumes. */
  declare window?: number;
  /** @internal A provider's filter refused the prompt. */
  declare filtered?: boolean;
  /** @internal From a `wrapTool`: the call stays open, for when another call's question has been answered. */
  declare defers?: boolean;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }

  /** @internal A page may hold two copies of this class, such as a bundle's and a script tag's. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return (
      (this === AgentError && (value as Error | undefined)?.name === "AgentError" && value instanceof Error) ||
      super[Symbol.hasInstance](value)
    );
  }
}
// biome-ignore-end lint/complexity/noThisInStatic: see above.

export const runAborted = (): AgentError => new AgentError("aborted", "The run was aborted.");

export const callIsOver = (): AgentError => new AgentError("aborted", "The call is over.");

export function messageOf(error: unknown): string {
  return (error as Partial<Error> | undefined)?.message || String(error);
}

export function toAgentError(error: unknown): AgentError {
  return error instanceof AgentError ? error : new AgentError("unexpected", messageOf(error), { cause: error });
}

export function hasCode(error: unknown, code: ErrorCode): error is AgentError {
  return error instanceof AgentError && error.code === code;
}

export function infoOf({ code, message }: AgentError): ErrorInfo {
  return { code, message };
}
