import type { Notice } from "../core/log/store.js";
import { parseJson } from "../core/values/json.js";
import { changeOf, payloadReader, WholeReplies } from "./postgres-notices.js";
import { backOff, type Query } from "./postgres-pool.js";
import * as sql from "./postgres-sql.js";

/** How often the connection is checked, and closed if nobody watches. An answer may take as long. */
const CHECK_MS = 10_000;

interface Client {
  connect(): Promise<unknown>;
  query(text: string): Promise<{ readonly rows: readonly unknown[] }>;
  on(event: string, listener: (message: { readonly payload?: string }) => void): unknown;
  end(): Promise<unknown>;
  unref?(): void;
}

/** What a `Pool` from `pg` has besides its queries. */
export interface ClientSource {
  readonly Client: new (options: unknown) => Client;
  readonly options: unknown;
  readonly ending?: boolean;
  on(event: "remove", listener: () => void): unknown;
}

interface Position {
  readonly channel: string;
  /** Every transaction before this one had ended. */
  readonly horizon: string;
}

export interface Hearer {
  isWatching(): boolean;
  hear(notice: Notice): void;
}

/**
 * Hears other processes. Its connection is made with the pool's settings but is not one of the pool's, so it takes no
 * slot, does not hold up `pool.end()`, and does not keep the process alive.
 */
export class Listener {
  #isOn = false;
  #horizon?: string;
  #hangUp?: () => void;
  readonly #pool: ClientSource;
  readonly #query: Query;
  readonly #origin: string;
  readonly #hearer: Hearer;

  constructor(pool: ClientSource, query: Query, origin: string, hearer: Hearer) {
    this.#pool = pool;
    this.#query = query;
    this.#origin = origin;
    this.#hearer = hearer;
    pool.on("remove", () => pool.ending && this.#hangUp?.());
  }

  async start(): Promise<void> {
    if (this.#isOn) return;
    this.#isOn = true;
    for (let failures = 0; this.#isWanted(); ) {
      await this.#listen(() => (failures = 0)).catch(() => {});
      if (this.#isWanted()) await backOff(failures++);
    }
    this.#horizon = undefined;
    this.#isOn = false;
  }

  #isWanted(): boolean {
    return !this.#pool.ending && this.#hearer.isWatching();
  }

  /** Settles when the connection has failed, or is wanted no more. */
  async #listen(onListening: () => void): Promise<void> {
    const [{ channel, horizon }] = (await this.#query<Position>(sql.POSITION)) as [Position];
    this.#horizon ??= horizon;
    if (!this.#isWanted()) return;

    const client = new this.#pool.Client(this.#pool.options);
    const [read, whole] = [payloadReader(this.#origin), new WholeReplies()];
    let [isAnswered, checked] = [false, horizon];
    let timer: ReturnType<typeof setInterval> | undefined;
    await new Promise<unknown>((resolve) => {
      const hangUp = (): void => resolve(undefined);
      this.#hangUp = hangUp;
      client.on("error", hangUp);
      client.on("end", hangUp);
      client.on("notification", ({ payload = "" }) => {
        for (const notice of read(payload)) if (whole.admits(notice)) this.#hearer.hear(notice);
      });
      const open = async (): Promise<void> => {
        await client.connect();
        client.unref?.();
        await client.query(`listen ${channel}`);
        isAnswered = true;
        await this.#catchUp();
        onListening();
      };
      const check = async (): Promise<void> => {
        if (!isAnswered || !this.#isWanted()) return hangUp();
        isAnswered = false;
        const { rows } = await client.query(sql.HORIZON);
        // One check behind, since a write's notice comes a little after the write.
        [this.#horizon, checked, isAnswered] = [checked, (rows[0] as Position).horizon, true];
      };
      open().catch(hangUp);
      timer = setInterval(() => check().catch(hangUp), CHECK_MS);
      timer.unref?.();
    });
    clearInterval(timer);
    client.end().catch(() => {});
  }

  /** Tells of each session that may have been written while nothing listened. */
  async #catchUp(): Promise<void> {
    for (const { id } of await this.#query<{ id: string }>(sql.WRITTEN_SINCE, [this.#horizon])) {
      this.#hearer.hear(changeOf(String(parseJson(`"${id}"`))));
    }
  }
}
