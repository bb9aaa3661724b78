import type { Database } from "sql.js";
import { readTable } from "../cells/table.js";
import { openGrid } from "../formats/open.js";
import type { ReadAs, Source } from "../protocol.js";
import { insertTable } from "./insert.js";
import { quote } from "./statement.js";
import { addStatistics } from "./statistics.js";

/** Past this many bytes of files, the tables that were used longest ago are dropped. */
const MAX_KEPT_BYTES = 200 * 1024 * 1024;

export interface Files {
  find(name: string): Promise<Source>;
  read(source: Source): Promise<Uint8Array>;
}

interface Loaded {
  readonly path: string;
  readonly size: number;
  /** Of the file, and of the choices that it was read with. */
  readonly version: string;
  /** Its name between queries. */
  readonly shelf: string;
  readonly reading: string;
  readonly isFine: boolean;
}

/** The loaded tables. One bears its file's name only during a query, so every query checks the file and the rules. */
export class Catalog {
  readonly database: Database;
  readonly #files: Files;
  readonly #loaded = new Map<string, Loaded>();
  readonly #named = new Map<Loaded, string>();
  /** Second spellings of a path in one query. */
  #aliases: string[] = [];
  #shelves = 0;

  constructor(database: Database, files: Files) {
    this.database = database;
    this.#files = files;
    addStatistics(database);
    // The main database is a simulated file, which is copied each time it grows.
    database.run("ATTACH ':memory:' AS files; PRAGMA cache_size = -32000; PRAGMA hard_heap_limit = 1000000000");
  }

  get inUse(): Loaded[] {
    return [...this.#named.keys()];
  }

  isNamed(file: string): boolean {
    return this.#aliases.includes(file) || [...this.#named].some(([{ path }, name]) => file === path || file === name);
  }

  /** Makes `name` a table, until `release`. */
  async use(name: string, choices: readonly ReadAs[]): Promise<void> {
    const source = await this.#files.find(name);
    const own = choices.filter(({ file }) => !file || file === name || file === source.path);
    const table = await this.#load(source, Object.assign({}, ...own, { file: undefined }));
    const first = this.#named.get(table);
    if (first === undefined) {
      this.database.run(`ALTER TABLE ${table.shelf} RENAME TO ${quote(name)}`);
      this.#named.set(table, name);
    } else {
      this.database.run(`CREATE TEMP VIEW ${quote(name)} AS SELECT * FROM ${quote(first)}`);
      this.#aliases.push(name);
    }
  }

  release(): void {
    for (const name of this.#aliases) this.database.run(`DROP VIEW ${quote(name)}`);
    for (const [{ shelf }, name] of this.#named) this.database.run(`ALTER TABLE ${quote(name)} RENAME TO ${shelf}`);
    this.#aliases = [];
    this.#named.clear();
  }

  async #load(source: Source, readAs: ReadAs): Promise<Loaded> {
    const { path, part, size } = source;
    const key = part === undefined ? path : `${path}#${part}`;
    const bytes = source.version ? undefined : await this.#files.read(source);
    const version = JSON.stringify([bytes ? fingerprint(bytes) : source.version, readAs]);
    const known = this.#loaded.get(key);
    if (known && (known.version === version || this.#named.has(known))) {
      this.#loaded.delete(key);
      this.#loaded.set(key, known);
      return known;
    }
    this.#makeRoom(key, size);
    const table = readTable(await openGrid(source, bytes ?? (await this.#files.read(source)), readAs), readAs);
    const shelf = `loaded_table_${++this.#shelves}`;
    const reading = `"${key}": ${insertTable(this.database, shelf, table)}`;
    const loaded = { path, size, version, shelf, reading, isFine: table.isFine };
    this.#loaded.set(key, loaded);
    return loaded;
  }

  #makeRoom(replaced: string, size: number): void {
    let total = size;
    for (const [key, table] of [...this.#loaded].reverse()) {
      if (this.#named.has(table) || (key !== replaced && total + table.size <= MAX_KEPT_BYTES)) total += table.size;
      else {
        this.database.run(`DROP TABLE ${table.shelf}`);
        this.#loaded.delete(key);
      }
    }
  }
}

/** FNV-1a, with the length. */
function fingerprint(bytes: Uint8Array): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ (bytes[at] as number), 0x01000193);
  return `${bytes.length} ${hash}`;
}
