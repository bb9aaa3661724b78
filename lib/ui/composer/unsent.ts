import { useSyncExternalStore } from "react";
import { lazy } from "../../core/values/lazy.js";
import { tabNotes } from "../../runtime/notes.js";
import { spawn } from "../../runtime/tasks.js";

export interface Attachment {
  readonly id: string;
  readonly file: File;
}

export const isImage = ({ type }: File): boolean => /^image\/(png|jpeg|gif|webp)$/.test(type);

export interface Unsent {
  readonly text: string;
  readonly files: readonly Attachment[];
}

/** What the tab notes. The files themselves are too large for that, and go on the shelf. */
interface Noted {
  readonly text: string;
  readonly fileIds: readonly string[];
}

export const NOTHING: Unsent = { text: "", files: [] };

const loadShelf = lazy(() => import("./shelf.js"));
const keyOf = (sessionId: string): string => `unsent/${sessionId}`;

/** By session id, so that what was typed in a chat is still there on coming back to it. */
const bySession = new Map<string, Unsent>();
const listeners = new Set<() => void>();

function unsentIn(sessionId: string): Unsent {
  const known = bySession.get(sessionId);
  if (known) return known;
  const { text = "", fileIds = [] } = tabNotes.get<Noted>(keyOf(sessionId)) ?? {};
  const unsent = { text, files: [] };
  bySession.set(sessionId, unsent);
  if (fileIds.length) {
    spawn(async () => {
      const kept = await (await loadShelf()).fetchFiles(fileIds);
      changeUnsent(sessionId, ({ files }) => ({ files: [...kept, ...files] }));
    });
  }
  return unsent;
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const useUnsent = (sessionId: string): Unsent => useSyncExternalStore(subscribe, () => unsentIn(sessionId));

export function changeUnsent(sessionId: string, change: (now: Unsent) => Partial<Unsent>): void {
  const before = unsentIn(sessionId);
  const after = { ...before, ...change(before) };
  bySession.set(sessionId, after);
  const noted: Noted = { text: after.text, fileIds: after.files.map(({ id }) => id) };
  tabNotes.set(keyOf(sessionId), after.text || after.files.length ? noted : undefined);
  if (after.files !== before.files && after.files.length + before.files.length) {
    spawn(async () => (await loadShelf()).replaceFiles(before.files, after.files));
  }
  for (const listener of listeners) listener();
}

/**
 * Empties the box, and gives what it held, or `NOTHING` if that is only white space. It stays noted until
 * `settleUnsent`, so that a reload before the store has it loses nothing.
 */
export function takeUnsent(sessionId: string): Unsent {
  const unsent = unsentIn(sessionId);
  if (!unsent.text.trim() && !unsent.files.length) return NOTHING;
  bySession.set(sessionId, NOTHING);
  for (const listener of listeners) listener();
  return unsent;
}

/** Forgets what was taken, and puts back the part that is `left`. */
export function settleUnsent(sessionId: string, taken: Unsent, left: Unsent): void {
  const since = unsentIn(sessionId);
  bySession.set(sessionId, { ...since, files: [...taken.files, ...since.files] });
  changeUnsent(sessionId, () => ({ text: left.text + since.text, files: [...left.files, ...since.files] }));
}
