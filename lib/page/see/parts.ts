import { boxOf } from "../dom.js";
import { type Line, lengthOf } from "./lines.js";

const POPUPS = /^(dialog|alertdialog|alert|menu)$/;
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

/** Open dialogs and menus, then what is on the screen, then the rest by its distance from there. */
export function nearestFirst(lines: Line[]): Line[] {
  const height = innerHeight;
  const places = new Map<Line | undefined, { distance: number; isShared: boolean; isPopup: boolean }>();
  for (const line of lines) {
    const { element, role } = line.item;
    const outer = places.get(line.parent);
    if (outer && (outer.isShared || element === line.parent?.item.element) && !POPUPS.test(role)) {
      places.set(line, outer);
      continue;
    }
    const box = boxOf(element);
    const away = Math.max(0, box.top - height, -box.bottom);
    const isPopup = !!outer?.isPopup || (!away && (POPUPS.test(role) || role === "listbox"));
    const isShared = KEPT_TOGETHER.test(role) && box.height < height / 2;
    // An element with no box, such as a slot, is where the line before it is.
    const distance = box.width || box.height ? away : (places.get(lines[line.index - 1])?.distance ?? 0);
    places.set(line, { distance: isPopup && !distance ? -1 : distance, isShared, isPopup });
  }
  const distances = Array.from(places.values(), (place) => place.distance);
  return lines.toSorted((one, other) => (distances[one.index] ?? 0) - (distances[other.index] ?? 0));
}
