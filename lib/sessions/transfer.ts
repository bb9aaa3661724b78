import type { Agent } from "../core/agent.js";
import { type Entry, MAX_LOG_DEPTH } from "../core/log/entry.js";
import type { Store } from "../core/log/store.js";
import type { Session } from "../core/session.js";
import { AgentError, hasCode, messageOf } from "../core/values/errors.js";
import { isObject, isTooDeep } from "../core/values/json.js";
import { newId } from "../runtime/ids.js";
import { decodeJsonFile } from "./decode.js";
import { readLog, storeLog } from "./logs.js";

const KIND = "tabagent-session";
const MAX_IMPORT_SIZE = 256_000_000;

/** The whole log as JSON. It is not checked, so a session that no longer opens can still be saved. */
export async function exportSession({ store }: { readonly store: Store }, id: string): Promise<string> {
  const entries = await readLog(store, id);
  // ASCII only, so that the file reads the same in any code page.
  const json = JSON.stringify({ kind: KIND, id, entries });
  return json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Stores what `exportSession` wrote, under its own id or, if that is taken, a new one. Nothing is overwritten. */
export async function importSession<App>(agent: Agent<App>, file: string | Blob | Uint8Array): Promise<Session<App>> {
  const { id, entries } = await parse(file).catch((cause: unknown) => {
    throw new AgentError("invalid_input", `This is not an exported session: ${messageOf(cause)}`, { cause });
  });
  try {
    await storeLog(agent.store, id, entries);
    return await agent.session(id);
  } catch (error) {
    if (!hasCode(error, "conflict")) throw error;
    const copyId = newId();
    await storeLog(agent.store, copyId, entries);
    return agent.session(copyId);
  }
}

async function parse(file: string | Blob | Uint8Array): Promise<{ id: string; entries: Entry[] }> {
  if ((file instanceof Blob ? file.size : file.length) > MAX_IMPORT_SIZE) throw new Error("it is over 256 MB.");
  const source = file instanceof Blob ? new Uint8Array(await file.arrayBuffer()) : file;
  const data: unknown = JSON.parse((typeof source === "string" ? source : decodeJsonFile(source)).trim());
  if (!isObject(data) || data.kind !== KIND) throw new Error(`it lacks "kind": "${KIND}".`);
  const { id, entries } = data;
  if (!id || typeof id !== "string" || !Array.isArray(entries) || !entries.length)
    throw new Error("it has no id or no entries.");
  if (!entries.every((entry) => Number.isFinite(entry?.at))) throw new Error("an entry has no time.");
  if (isTooDeep(entries, MAX_LOG_DEPTH)) throw new Error("it is nested too deeply.");
  return { id, entries };
}
