import { closest, parentOf } from "../dom.js";
import type { Line } from "./lines.js";
import { isWithin } from "./look.js";
import { fold, tidy } from "./text.js";

const RECORD = "tr, li, article, [role=row], [role=listitem], [role=article]";
const MAX_RECORD_LINES = 40;
const MAX_CARD_LINES = 12;

/** The lines that have the text, each with the rest of its row or card. */
export function search(lines: Line[], text: string): Line[] {
  const wanted = fold(tidy(text));
  const worded = lines.filter((line) => line.words && line.item.role !== "/url");
  const texts = worded.map((line) => fold(tidy(line.words)));
  const found = new Set<Line>();
  worded.forEach((line, index) => {
    // A phrase may run on into a link, or into the next piece of a long text.
    const at = texts
      .slice(index, index + 3)
      .join(" ")
      .indexOf(wanted);
    const end = at + wanted.length;
    const own = texts[index]?.length ?? 0;
    if (at < 0 || at >= own) return;
    for (const one of [...contextOf(line, lines), ...(end > own ? worded.slice(index, index + 3) : [])]) found.add(one);
  });
  return [...found];
}

function contextOf(line: Line, lines: Line[]): Line[] {
  /** The lines of an element around this one, unless they are too many. */
  function linesIn(container: Element, most: number): Line[] | undefined {
    const isInside = (index: number): boolean => !!lines[index] && isWithin(lines[index].item.element, container);
    let first = line.index;
    let last = first;
    while (last - first < most && isInside(first - 1)) first--;
    while (last - first < most && isInside(last + 1)) last++;
    return last - first < most ? lines.slice(first, last + 1) : undefined;
  }

  const record = closest(line.item.element, RECORD);
  const whole = record && linesIn(record, MAX_RECORD_LINES);
  if (whole) return whole;
  let context = [line];
  for (let at: Element | null = line.item.element; at && at.localName !== "body"; at = parentOf(at)) {
    const wider = linesIn(at, MAX_CARD_LINES);
    if (!wider) break;
    context = wider;
    if (context.length > 2 && isRepeated(at)) break;
  }
  return context;
}

/** A card is known by the like of it next door. */
const isRepeated = (element: Element): boolean =>
  [element.previousElementSibling, element.nextElementSibling].some(
    (other) => other?.localName === element.localName && other.className === element.className,
  );
