// Word stores no list numbers, only the rules that give them. A clause is cited by its number, so they are worked out.
import { all, attribute, child, type Element, setting } from "./xml.js";

const ROMAN = { m: 1000, cm: 900, d: 500, cd: 400, c: 100, xc: 90, l: 50, xl: 40, x: 10, ix: 9, v: 5, iv: 4, i: 1 };

function roman(count: number): string {
  const [sign, value] = Object.entries(ROMAN).find((entry) => entry[1] <= count) ?? [];
  return sign && value ? sign + roman(count - value) : "";
}

function spell(count: number, format = ""): string {
  if (format === "decimalZero") return String(count).padStart(2, "0");
  if (!/Roman|Letter/.test(format) || !(count > 0 && count < 4000)) return String(count);
  const letter = String.fromCharCode(97 + ((count - 1) % 26));
  const text = format.endsWith("Roman") ? roman(count) : letter.repeat(Math.ceil(count / 26));
  return format.startsWith("upper") ? text.toUpperCase() : text;
}

export const byAttribute = (elements: readonly Element[], name: string): Map<string | undefined, Element> =>
  new Map(elements.map((element) => [attribute(element, name), element]));

/** Gives a function that counts one item of a list, and returns its label, such as "-" or "2.1". */
export function listCounter(numbering: Element | undefined): (list: string, depth: number) => string {
  const lists = byAttribute(all(numbering, "num"), "numId");
  const schemes = byAttribute(all(numbering, "abstractNum"), "abstractNumId");
  const counts = new Map<string | undefined, number[]>();
  const restarted = new Set<Element>();
  return (id, depth) => {
    const list = lists.get(id);
    if (!list) return id === "0" ? "" : "-";
    const scheme = setting(list, "abstractNumId");
    const overrides = byAttribute(all(list, "lvlOverride"), "ilvl");
    const levels = byAttribute(all(schemes.get(scheme), "lvl"), "ilvl");
    const level = (at: number): Element | undefined => child(overrides.get(`${at}`), "lvl") ?? levels.get(`${at}`);
    const start = (at: number): number => Number(setting(level(at), "start") ?? 1);
    // Lists of one scheme count on from one another, unless one says where it starts.
    const current = (counts.get(scheme) ?? []).slice(0, depth + 1);
    const override = child(overrides.get(`${depth}`), "startOverride");
    if (override && !restarted.has(override)) {
      restarted.add(override);
      current[depth] = Number(setting(override));
    } else current[depth] = (current[depth] ?? start(depth) - 1) + 1;
    counts.set(scheme, current);
    if ((setting(level(depth), "numFmt") ?? "bullet") === "bullet") return "-";
    return (setting(level(depth), "lvlText") ?? `%${depth + 1}.`).replace(/%([1-9])/g, (_, digit: string) => {
      const at = Number(digit) - 1;
      return spell(current[at] ?? start(at), setting(level(at), "numFmt"));
    });
  };
}
