import { AgentError, type ErrorInfo, messageOf, runAborted } from "../core/values/errors.js";
import { EventFramer } from "../engines/http/transport/sse.js";
import { abortable } from "../runtime/tasks.js";
import { sleep, timeout } from "../runtime/time.js";
import type { Frame, Position } from "./protocol.js";

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

const RETRIES_MS = [200, 500, 1500, 4000, 8000];
const ANSWER_MS = 30_000;
/** The server sends a frame at least every 15 seconds. */
const SILENCE_MS = 40_000;

/** Whether the request may not have been the trouble. */
export const isPassing = (error: unknown): boolean => error instanceof AgentError && (error.status ?? 500) >= 500;

/** The routes of `serve`. */
export class Client {
  readonly url: string;
  readonly #fetch: Fetch;

  constructor(url: string, send: Fetch = (...args) => fetch(...args)) {
    this.url = url;
    this.#fetch = send;
  }

  /** With a `body` it posts. */
  async ask<Answer>(route: string, query: object, body?: object): Promise<Answer> {
    const controller = new AbortController();
    const limit = timeout(ANSWER_MS, () => controller.abort());
    const post = body && {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
    };
    try {
      const response = await this.#request(route, query, { ...post, signal: controller.signal });
      if (route === "entries") limit.clear(); // A long log takes its time.
      return (await response.json().catch((cause: unknown) => Promise.reject(this.#unreachable(cause)))) as Answer;
    } finally {
      limit.clear();
    }
  }

  /** For a request that does no harm if it arrives twice. */
  async insist<Answer>(route: string, query: object, body?: object, signal?: AbortSignal): Promise<Answer> {
    for (let tries = 0; ; tries++) {
      if (signal?.aborted) throw runAborted();
      try {
        return await this.ask<Answer>(route, query, body);
      } catch (error) {
        const delay = RETRIES_MS[tries];
        if (!delay || !isPassing(error)) throw error;
        await sleep(delay);
      }
    }
  }

  /** Resolves when the server ends the feed, and rejects if it breaks. */
  async follow(
    id: string,
    position: Position,
    onFrame: (frame: Frame) => void,
    controller: AbortController,
  ): Promise<void> {
    const { signal } = controller;
    const watch = (): ReturnType<typeof timeout> => timeout(SILENCE_MS, () => controller.abort());
    const framer = new EventFramer((data) => onFrame(JSON.parse(data)));
    const decoder = new TextDecoder();
    let silence = watch();
    let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
    try {
      reader = (await this.#request("events", { id, ...position }, { signal })).body?.getReader();
      for (let next = await read(); next && !next.done; next = await read()) {
        silence.clear();
        silence = watch();
        framer.feed(decoder.decode(next.value, { stream: true }));
      }
    } catch (cause) {
      throw cause instanceof AgentError ? cause : this.#unreachable(cause);
    } finally {
      silence.clear();
      reader?.cancel().catch(() => {});
    }

    function read(): Promise<ReadableStreamReadResult<Uint8Array>> | undefined {
      return reader && abortable(reader.read(), signal);
    }
  }

  async #request(route: string, query: object, init: RequestInit): Promise<Response> {
    const [base = "", own] = this.url.split("?");
    const search = new URLSearchParams(own);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) search.set(name, value);
    let response: Response;
    try {
      response = await abortable(
        this.#fetch(`${base.replace(/\/+$/, "")}/${route}?${search}`, init),
        init.signal ?? undefined,
      );
    } catch (cause) {
      throw this.#unreachable(cause);
    }
    const { ok, status, headers } = response;
    if (ok && /json|event-stream/.test(headers.get("content-type") ?? "")) return response;
    const told: Partial<ErrorInfo> = Object(await response.json().catch(() => {})).error ?? {};
    const code = told.code ?? (status === 401 || status === 403 ? "auth" : "network");
    const message = told.message ?? `${base} answered with ${status}, and not as serve() does. Check the url.`;
    throw Object.assign(new AgentError(code, message), { status });
  }

  #unreachable(cause: unknown): AgentError {
    return new AgentError("network", `Could not reach ${this.url.split("?")[0]}: ${messageOf(cause)}`, { cause });
  }
}
