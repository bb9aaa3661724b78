import type { ModelRequest, Reply } from "../../core/engine.js";
import type { EngineEvent } from "../../core/events.js";
import type { Usage } from "../../core/message.js";

/** Who a request is for. */
export interface Target {
  /** The engine's id. A part's `meta` goes back only where its message's `model` equals this. */
  readonly id: string;
  readonly model: string;
  readonly baseURL: URL;
  readonly vision: boolean;
}

/** A wire format. The transport, retries and errors are shared. */
export interface Protocol {
  /** Only what the API needs, since any other header fails some server's CORS preflight. */
  headers(apiKey: string | undefined, target: Target): Record<string, string>;
  /** `path` goes after the base URL's, and may have a query. */
  encode(request: ModelRequest, target: Target): { path: string; body: object };
  decoder(emit: (event: EngineEvent) => void): Decoder;
}

/** Builds one reply. */
export interface Decoder {
  /** Takes one parsed event, or the whole body of a non-streaming reply. Returns the error in it, if any. */
  push(payload: Record<string, unknown>): unknown;
  /** Whether the provider has said why the reply ended. A stream that stops before that was dropped. */
  readonly finished: boolean;
  readonly usage: Partial<Usage> | undefined;
  reply(): Reply;
}
