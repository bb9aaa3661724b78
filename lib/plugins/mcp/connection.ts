import type { CallToolResult, Client, Progress, RequestOptions, Tool, Transport } from "@modelcontextprotocol/client";
import { MAY_HAVE_RUN } from "../../core/calls/results.js";
import { AgentError } from "../../core/values/errors.js";
import type { JsonObject } from "../../core/values/json.js";
import { Halt } from "../../runtime/halt.js";
import { abortable, serial, spawn } from "../../runtime/tasks.js";
import { timeout } from "../../runtime/time.js";
import { importClient } from "./client.js";
import { isExpired, isInDoubt, isVersionRefused, type Place, toFailure } from "./failure.js";

/** @internal */
export interface Server extends Place {
  /** Called for each connection. */
  transport(): Promise<Transport>;
  /** Tells the server that the session is over. */
  leave?(transport: Transport): Promise<void>;
}

const MAX_PAGES = 1000;
/** The client hands its timeout to `setTimeout`, which takes no more. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** @internal One server's client. If the server restarts or forgets the session, the next call connects again. */
export class Connection {
  readonly #server: Server;
  readonly #timeout: number;
  readonly #onTools: (tools: readonly Tool[]) => void;
  readonly #inTurn = serial();
  #client?: Client;
  /** The client of an expired session. It stays open, so that its other calls are refused too, and try again. */
  #retired?: Client;
  #opening?: Promise<Client>;
  /** The list that is on its way after a change, and whether it has been asked for yet. */
  #listing?: Promise<void>;
  #listQueued = false;
  #closed = false;

  constructor(server: Server, timeoutMs: number, onTools: (tools: readonly Tool[]) => void) {
    this.#server = server;
    this.#timeout = Math.min(timeoutMs, LONGEST_TIMEOUT_MS);
    this.#onTools = onTools;
  }

  async open(signal?: AbortSignal): Promise<Client> {
    if (this.#closed)
      throw new AgentError("aborted", `The connection to the MCP server ${this.#server.label} is closed.`);
    if (this.#client?.transport) return this.#client;
    this.#opening ??= this.#connect("legacy", signal)
      // Asking for the version first would cost every older server a request, with headers that its CORS may refuse.
      .catch((error: unknown) => (isVersionRefused(error) ? this.#connect("auto", signal) : Promise.reject(error)))
      .catch((error: unknown) => {
        if (signal?.aborted) throw new AgentError("aborted", "Connecting was aborted.", { cause: error });
        throw toFailure(error, this.#server);
      })
      .finally(() => {
        this.#opening = undefined;
      });
    return this.#opening;
  }

  async call(
    tool: Tool,
    input: JsonObject,
    signal: AbortSignal,
    onprogress: (update: Progress) => void,
  ): Promise<CallToolResult> {
    // The client would throw away a result that misses its schema, and the call would look as if it had not run.
    const toolDefinition = { ...tool, outputSchema: undefined };
    for (let attempt = 1; ; attempt++) {
      const client = await this.open();
      try {
        const result = await this.#timed(signal, onprogress, (options) =>
          client.callTool({ name: tool.name, arguments: input }, { ...options, toolDefinition }),
        );
        await this.#listing; // If the call changed the tools, the next step sees them.
        return result;
      } catch (error) {
        if (attempt === 1 && client.transport?.sessionId && isExpired(error)) {
          this.#retire(client);
          continue;
        }
        const failure = toFailure(error, this.#server);
        if (isInDoubt(failure)) failure.message += ` ${MAY_HAVE_RUN}`;
        throw failure;
      }
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#opening?.catch(() => {});
    const clients = [this.#client, this.#retired];
    const transport = this.#client?.transport;
    this.#client = this.#retired = undefined;
    // Leaving is a courtesy, which a dead server must not hold up.
    const left = transport && this.#server.leave?.(transport);
    if (left) await abortable(left, AbortSignal.timeout(2000)).catch(() => {});
    for (const client of clients) await client?.close();
  }

  /** Keeps the time in the client's place, whose own timer would count time spent frozen. Progress starts it anew. */
  async #timed<T>(
    signal: AbortSignal | undefined,
    onprogress: ((update: Progress) => void) | undefined,
    request: (options: RequestOptions) => Promise<T>,
  ): Promise<T> {
    const halt = new Halt(signal);
    const expire = (): void => halt.abort(toFailure({ code: "REQUEST_TIMEOUT" }, this.#server));
    let timer = timeout(this.#timeout, expire);
    const hear = (update: Progress): void => {
      timer.clear();
      timer = timeout(this.#timeout, expire);
      onprogress?.(update);
    };
    try {
      return await halt.race(() =>
        request({ signal: halt.signal, timeout: LONGEST_TIMEOUT_MS, onprogress: onprogress && hear }),
      );
    } finally {
      timer.clear();
      halt.release();
    }
  }

  #retire(client: Client): void {
    if (client !== this.#client) return;
    spawn(() => this.#retired?.close());
    this.#retired = client;
    this.#client = undefined;
  }

  async #connect(mode: "legacy" | "auto", signal?: AbortSignal): Promise<Client> {
    const { Client } = await importClient();
    const client: Client = new Client(
      { name: "tabagent", version: "1" },
      {
        versionNegotiation: { mode },
        listMaxPages: MAX_PAGES,
        listChanged: { tools: { autoRefresh: false, debounceMs: 0, onChanged: () => this.#listAgain(client) } },
      },
    );
    try {
      signal?.throwIfAborted();
      const transport = await this.#server.transport();
      await this.#timed(signal, undefined, (options) => client.connect(transport, options));
      await this.#inTurn(() => this.#list(client, signal));
    } catch (error) {
      await client.close();
      throw error;
    }
    this.#client = client;
    return client;
  }

  async #list(client: Client, signal?: AbortSignal): Promise<void> {
    if (!client.getServerCapabilities()?.tools) return;
    const { tools } = await this.#timed(signal, undefined, (options) =>
      client.listTools(undefined, { ...options, cacheMode: "refresh" }),
    );
    if (!this.#closed) this.#onTools(tools);
  }

  /** A burst of changes costs one more list. If that fails, the tools stay as they were. */
  #listAgain(client: Client): void {
    if (this.#listQueued) return;
    this.#listQueued = true;
    this.#listing = this.#inTurn(() => {
      this.#listQueued = false;
      return this.#list(client);
    }).catch((error: unknown) => {
      if (client.transport && !this.#closed) console.error(toFailure(error, this.#server));
    });
  }
}
