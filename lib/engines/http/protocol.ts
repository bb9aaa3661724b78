import type { ModelRequest, Reply } from "../../core/engine.js";
import type { EngineEvent, Warning } from "../../core/values/events.js";
import type { JsonObject } from "../../core/values/json.js";
import type { Usage } from "../../core/values/message.js";
import type { Facts } from "../facts/facts.js";

/** Who a request is for. */
export interface Target {
  /** The engine's id. With `server`, it tells which replies are this model's own. */
  readonly id: string;
  readonly server: string;
  readonly model: string;
  readonly baseURL: URL;
  readonly vision: boolean;
  readonly facts: Facts;
  readonly providerTools: readonly JsonObject[];
  /** Says where the request departs from what was asked. */
  warn(code: Warning["code"], message: string): void;
}

/** A wire format. The transport, retries and errors are shared. */
export interface Protocol {
  /** Only what the API needs, since any other header fails some server's CORS preflight. */
  headers(apiKey: string | undefined, target: Pick<Target, "baseURL">): Record<string, string>;
  encode(request: ModelRequest, target: Target): Encoded | Promise<Encoded>;
  decoder(emit: (event: Delta) => void, request: ModelRequest): Decoder;
  readonly encodePdf?: (pdf: Pdf) => object;
}

export interface Pdf {
  readonly name: string;
  /** Base64. */
  readonly data: string;
}

export type Delta = Extract<EngineEvent, { text: string }>;

export interface Encoded {
  /** Goes after the base URL's, and may have a query. */
  readonly path: string;
  readonly body: object;
  /** More fields of the body, already written as JSON. */
  readonly written?: string;
}

/** Builds one reply. */
export interface Decoder {
  /** Takes one parsed event, or the whole body of a non-streaming reply. Returns the error in it, if any. */
  push(payload: Record<string, unknown>): unknown;
  /** Whether the provider has said why the reply ended. A stream that stops before that was dropped. */
  readonly finished: boolean;
  /** Whether the protocol's last event has come, so that there is no need to wait for the server to hang up. */
  readonly closed?: boolean;
  /** Called at `[DONE]`, for a protocol in which that ends a reply. */
  done?(): void;
  readonly usage: Partial<Usage> | undefined;
  reply(): Reply;
}
