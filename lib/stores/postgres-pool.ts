import { serial, spawn } from "../runtime/tasks.js";

const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 2000;

interface Queryable {
  query(text: string, values?: unknown[]): Promise<{ readonly rows: readonly unknown[] }>;
  on?(event: "error", listener: () => void): unknown;
}

interface PooledClient extends Queryable {
  off?(event: "error", listener: () => void): unknown;
  release(destroy?: boolean): void;
}

/** A `Pool` from `pg`, or a database with one connection and no `connect`, such as PGlite. */
export interface PostgresPool extends Queryable {
  connect?(): Promise<PooledClient>;
}

export type Query = <Row>(text: string, values?: unknown[]) => Promise<readonly Row[]>;

/** Longer after each failure, and uneven, so that workers do not all come back at once. It keeps no process alive. */
export function backOff(failures: number): Promise<void> {
  const delayMs = Math.min(FIRST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS);
  return new Promise((resolve) => setTimeout(resolve, delayMs * (1 - Math.random() / 2)).unref?.());
}

/**
 * Shares out a pool. An advisory lock belongs to a connection, and a connection for each run would leave none for
 * their writes. So one connection holds all the locks, and goes back to the pool when there are none.
 */
export class Connections {
  readonly #pool: PostgresPool;
  readonly #inTurn = serial();
  /** The locks that runs here hold, each with the client that has it. A dropped client has it no more. */
  readonly #locks = new Map<string, PooledClient>();
  #client?: PooledClient;
  #isRecovering = false;

  constructor(pool: PostgresPool) {
    this.#pool = pool;
    // The pool replaces an idle connection that drops, but its report of that would end the process if unheard.
    pool.on?.("error", () => {});
  }

  async query<Row>(text: string, values?: unknown[]): Promise<readonly Row[]> {
    const hasSpare = ((this.#pool as { options?: { max?: number } }).options?.max ?? 1) > 1;
    const result = hasSpare ? this.#pool.query(text, values) : this.#use((client) => client.query(text, values));
    return (await result).rows as readonly Row[];
  }

  lock(key: string): Promise<(() => Promise<void>) | undefined> {
    return this.#use(async (client) => {
      // A connection may take its own lock twice, so the server cannot keep this process's runs apart.
      if (this.#locks.has(key) || !(await this.#take(client, key))) return undefined;
      let released: Promise<void> | undefined;
      return () => (released ??= this.#inTurn(() => this.#unlock(key)));
    });
  }

  holds(key: string): boolean {
    return this.#locks.has(key);
  }

  /** Takes back the locks of a dropped connection, where no other worker has them by now. */
  async restoreLocks(): Promise<void> {
    if (!this.#lost().length) return;
    await this.#use(async (client) => {
      for (const key of this.#lost()) await this.#take(client, key);
    }).catch(() => {}); // `#recover` tries again.
  }

  #lost(): string[] {
    return [...this.#locks].flatMap(([key, holder]) => (holder === this.#client ? [] : key));
  }

  /** Keeps trying, ever less often, until each lost lock is back or its run has ended. */
  async #recover(): Promise<void> {
    if (this.#isRecovering) return;
    this.#isRecovering = true;
    for (let failures = 0; this.#lost().length; failures++) {
      await this.restoreLocks();
      await backOff(failures);
    }
    this.#isRecovering = false;
  }

  async #take(client: PooledClient, key: string): Promise<boolean> {
    const { rows } = await client.query("select 1 where pg_try_advisory_lock($1::bigint)", [key]);
    if (rows.length) this.#locks.set(key, client);
    return rows.length > 0;
  }

  async #unlock(key: string): Promise<void> {
    const client = this.#locks.get(key);
    this.#locks.delete(key);
    if (client && client === this.#client) {
      // Closing the connection is the other way to let go.
      await client.query("select pg_advisory_unlock($1::bigint)", [key]).catch(this.#drop);
    }
    if (!this.#locks.size) this.#giveBack();
  }

  #use<T>(work: (client: PooledClient) => Promise<T>): Promise<T> {
    return this.#inTurn(async () => {
      const client = this.#client ?? (await this.#connect());
      try {
        return await work(client);
      } catch (error) {
        if (isDropped(error)) this.#drop();
        throw error;
      } finally {
        if (!this.#locks.size) this.#giveBack();
      }
    });
  }

  async #connect(): Promise<PooledClient> {
    const pool = this.#pool;
    this.#client = (await pool.connect?.()) ?? { query: (text, values) => pool.query(text, values), release() {} };
    this.#client.on?.("error", this.#drop);
    return this.#client;
  }

  #giveBack(destroy?: boolean): void {
    const client = this.#client;
    this.#client = undefined;
    client?.off?.("error", this.#drop);
    client?.release(destroy);
  }

  readonly #drop = (): void => {
    this.#giveBack(true);
    spawn(() => this.#recover());
  };
}

/** Whether the connection failed, and not the statement. The server's own errors have a severity. */
export function isDropped(error: unknown): boolean {
  const { severity, code = "" } = error as { severity?: string; code?: string };
  return !severity || /^(08|57P|25P03)/.test(code);
}
