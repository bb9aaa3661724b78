import { boxOf } from "../dom.js";
import { type Line, lengthOf } from "./lines.js";

const POPUPS = /^(dialog|alertdialog|alert|menu|listbox)$/;
/** More than any page is long. */
const DIALOG_HEAD_START = 1e9;
const KEPT_TOGETHER = /^(row|listitem|paragraph|link|heading)$/;

/** Shares the lines out, in their order, among parts of at most `room` characters. Each brings its ancestors. */
export function toParts(lines: Line[], room: number): Set<Line>[] {
  let part = new Set<Line>();
  let used = 0;
  const parts = [part];
  const shown = new Set<Line>();

  /** The line and those of its ancestors that the part lacks, or as many of them as any part could hold. */
  function missingFor(line: Line): [Line[], number] {
    const missing = [line];
    let length = lengthOf(line);
    for (let at = line.parent; at && !part.has(at) && length + lengthOf(at) <= room * 0.75; at = at.parent) {
      missing.push(at);
      length += lengthOf(at);
    }
    return [missing, length];
  }

  for (const line of lines) {
    if (shown.has(line)) continue;
    let [missing, length] = missingFor(line);
    if (used && used + length > room) {
      part = new Set();
      parts.push(part);
      used = 0;
      [missing, length] = missingFor(line);
    }
    used += length;
    for (const one of missing) {
      part.add(one);
      shown.add(one);
    }
  }
  return parts;
}

interface Place {
  /** In pixels from the screen. */
  readonly distance: number;
  /** The role of the dialog or menu that it is in. */
  readonly popup?: string;
  /** Whether the lines inside it have the same place, and so stay with it. */
  readonly isShared: boolean;
}

function rankOf({ distance, popup }: Place): number {
  if (popup?.endsWith("dialog")) return distance - DIALOG_HEAD_START;
  return popup && !distance ? -1 : distance;
}

/** Open dialogs and menus, then what is on the screen, then the rest by its distance from there. */
export function nearestFirst(lines: Line[]): Line[] {
  const height = innerHeight;
  const places: Place[] = [];
  for (const { item, parent } of lines) {
    const outer = parent && places[parent.index];
    const isPopup = POPUPS.test(item.role);
    if (outer && !isPopup && (outer.isShared || item.element === parent.item.element)) {
      places.push(outer);
      continue;
    }
    const box = boxOf(item.element);
    // An element with no box, such as a slot, is where the line before it is.
    const distance = box.width || box.height ? Math.max(0, box.top - height, -box.bottom) : places.at(-1)?.distance;
    places.push({
      distance: distance ?? 0,
      popup: outer?.popup ?? (isPopup ? item.role : undefined),
      isShared: KEPT_TOGETHER.test(item.role) && box.height < height / 2,
    });
  }
  const ranks = places.map(rankOf);
  return lines.toSorted((one, other) => (ranks[one.index] ?? 0) - (ranks[other.index] ?? 0));
}
