import { onAbort } from "../../runtime/tasks.js";

export interface WireEvent {
  readonly type: string;
  readonly [field: string]: unknown;
}

/** Server-sent events. Once the client has left, they go nowhere. */
export interface EventStream {
  readonly response: Response;
  /** Aborts when the client leaves, or at `close`. */
  readonly closed: AbortSignal;
  send(event: WireEvent): void;
  /** Keeps a proxy from cutting off a quiet stream. */
  keepAlive(): void;
  close(): void;
}

export function eventStream(leaving: AbortSignal): EventStream {
  const closing = new AbortController();
  const encoder = new TextEncoder();
  let output: ReadableStreamDefaultController<Uint8Array>;
  const body = new ReadableStream<Uint8Array>({
    start(controller) {
      output = controller;
    },
    cancel: () => closing.abort(),
  });
  function write(text: string): void {
    if (!closing.signal.aborted) output.enqueue(encoder.encode(`${text}\n\n`));
  }
  function close(): void {
    if (!closing.signal.aborted) output.close();
    closing.abort();
  }
  onAbort(closing.signal, onAbort(leaving, close));
  const headers = {
    "content-type": "text/event-stream",
    "cache-control": "no-store, no-transform",
    "x-accel-buffering": "no",
  };
  return {
    response: new Response(body, { headers }),
    closed: closing.signal,
    send: (event) => write(`data: ${JSON.stringify(event)}`),
    keepAlive: () => write(":"),
    close,
  };
}
