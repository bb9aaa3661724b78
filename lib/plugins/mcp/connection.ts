import type { CallToolResult, Client, Progress, Tool, Transport } from "@modelcontextprotocol/client";
import { AgentError } from "../../core/errors.js";
import type { JsonObject } from "../../core/json.js";
import { MAY_HAVE_RUN } from "../../core/results.js";
import { abortable, serial, spawn } from "../../runtime/tasks.js";
import { isExpired, isInDoubt, isVersionRefused, missingClient, type Place, toFailure } from "./failure.js";

/** @internal */
export interface Server extends Place {
  /** Called for each connection. */
  transport(): Promise<Transport>;
  /** Tells the server that the session is over. */
  leave?(transport: Transport): Promise<void>;
}

const MAX_PAGES = 1000;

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
    this.#timeout = Math.min(timeoutMs, 2 ** 31 - 1); // The client hands it to `setTimeout`.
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
    const options = { signal, onprogress, toolDefinition, timeout: this.#timeout, resetTimeoutOnProgress: true };
    for (let attempt = 1; ; attempt++) {
      const client = await this.open();
      try {
        const result = await client.callTool({ name: tool.name, arguments: input }, options);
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

  #retire(client: Client): void {
    if (client !== this.#client) return;
    spawn(() => this.#retired?.close());
    this.#retired = client;
    this.#client = undefined;
  }

  async #connect(mode: "legacy" | "auto", signal?: AbortSignal): Promise<Client> {
    const Client = await import("@modelcontextprotocol/client").then(({ Client }) => Client, missingClient);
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
      await abortable(client.connect(await this.#server.transport(), { timeout: this.#timeout, signal }), signal);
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
    const { tools } = await client.listTools(undefined, { cacheMode: "refresh", timeout: this.#timeout, signal });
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
