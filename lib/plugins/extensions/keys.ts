import { AgentError } from "../../core/values/errors.js";

/** The part of a `KeyboardEvent` that a shortcut is read from. */
export interface KeyPress {
  readonly key: string;
  readonly code?: string;
  readonly ctrlKey?: boolean;
  readonly metaKey?: boolean;
  readonly altKey?: boolean;
  readonly shiftKey?: boolean;
  readonly isComposing?: boolean;
  getModifierState?(key: "AltGraph"): boolean;
}

const MODIFIERS = ["ctrl", "meta", "alt", "shift"] as const;
const ALIASES = new Map([
  ["control", "ctrl"],
  ["cmd", "meta"],
  ["option", "alt"],
  ["esc", "escape"],
  ["space", " "],
]);

/** One spelling for each shortcut, so that `Shift+Ctrl+K` and `ctrl+shift+k` are seen to clash. */
export function normalizeKeys(keys: string): string {
  const mod = /Mac|iPhone|iPad/.test(globalThis.navigator?.platform ?? "") ? "meta" : "ctrl";
  const held = String(keys)
    .toLowerCase()
    .split(/(?<!\+)\+(?!$)/)
    .map((part) => part.trim())
    .map((part) => (part === "mod" ? mod : (ALIASES.get(part) ?? part)));
  const key = held.pop() ?? "";
  const known: readonly string[] = MODIFIERS;
  if (!/^(.|\w+)$/u.test(key) || known.includes(key) || held.some((part) => !known.includes(part))) {
    throw new AgentError("invalid_config", `"${keys}" is not a shortcut. Write it like "Mod+Shift+K".`);
  }
  return [...MODIFIERS.filter((name) => held.includes(name)), key].join("+");
}

/** The shortcuts that a key press can mean, the likeliest first. */
export function keysOf(press: KeyPress): string[] {
  // These type text. And a browser that fills in a form sends events with no key.
  if (press.isComposing || press.getModifierState?.("AltGraph") || !press.key) return [];
  const key = press.key.toLowerCase();
  const held = MODIFIERS.filter((name) => press[`${name}Key`]);
  const meanings = [[...held, key]];
  // A symbol such as "?" needs Shift on some layouts, and not on others.
  if (/^[^\p{L} ]$/u.test(key)) meanings.push([...held.filter((name) => name !== "shift"), key]);
  // Option+T types "†", Shift+1 types "!", and a Cyrillic layout has no K.
  const place = /^(?:Key|Digit)(.)$/.exec(press.code ?? "")?.[1];
  if (place && !/^[a-z]$/.test(key)) meanings.push([...held, place.toLowerCase()]);
  return meanings.map((parts) => parts.join("+"));
}
