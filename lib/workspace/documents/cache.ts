import { AgentError } from "../../core/values/errors.js";
import { parseDocument, type ReadDocumentOptions } from "./document.js";
import type { Parsed } from "./protocol.js";

/** In characters. The newest document is kept even if it alone is longer. */
const MAX_KEPT = 50_000_000;
/** What an entry counts for besides its text. */
const ENTRY_COST = 1000;

interface Entry {
  readonly digest: string;
  readonly outcome: Parsed | AgentError;
}

export type Parse = (bytes: Uint8Array, options: ReadDocumentOptions) => Promise<Parsed>;

const costOf = ({ outcome }: Entry): number => ENTRY_COST + ("text" in outcome ? outcome.text.length : 0);

/** By content, since a backend may give no time of change, or the same one twice. */
async function digestOf(bytes: Uint8Array): Promise<string> {
  // A page that is not served over https has no SHA-256.
  if (!crypto.subtle) return `${bytes.length} ${bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 16_777_619), 1)}`;
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>)).join();
}

/** Parses a file again only if it has changed. What is wrong with a file is remembered too. */
export function cachedParser(): Parse {
  const entries = new Map<string, Entry>();
  let kept = 0;

  function forget(name: string): void {
    const entry = entries.get(name);
    if (entry) kept -= costOf(entry);
    entries.delete(name);
  }

  const keepIfLasting = (error: unknown): AgentError => {
    if (error instanceof AgentError && (error.code === "invalid_input" || error.code === "timeout")) return error;
    throw error;
  };

  return async (bytes, options) => {
    const digest = await digestOf(bytes);
    let entry = entries.get(options.name);
    if (entry?.digest !== digest) entry = { digest, outcome: await parseDocument(bytes, options).catch(keepIfLasting) };
    forget(options.name);
    kept += costOf(entry);
    for (const name of entries.keys()) if (kept > MAX_KEPT) forget(name);
    entries.set(options.name, entry);
    if (entry.outcome instanceof AgentError) throw entry.outcome;
    return entry.outcome;
  };
}
