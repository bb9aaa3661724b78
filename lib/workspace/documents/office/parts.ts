// Word, Excel and PowerPoint files are ZIP archives of XML parts, which point to one another.
// This folder opens them within limits, and turns each kind into text.
import { refusal } from "../refusals.js";
import { type Element, readXml } from "./xml.js";
import type { Zip } from "./zip.js";

export interface Link {
  readonly id: string;
  /** The last word of its type, such as "styles". */
  readonly type: string;
  /** A part's name, or an outside address. */
  readonly target: string;
}

export function linksOf(zip: Zip, part: string): Link[] {
  const list = part.replace(/[^/]*$/, "_rels/$&.rels");
  if (!zip.sizeOf(list)) return [];
  const resolve = (path: string): string => decodeURI(new URL(path, `https://zip/${part}`).pathname.slice(1));
  return readXml(zip, list).children.map(({ attributes: { Id = "", Type = "", Target = "", TargetMode } }) => ({
    id: Id,
    type: Type.slice(Type.lastIndexOf("/") + 1),
    target: TargetMode === "External" ? Target : resolve(Target),
  }));
}

/** Where an element's `r:id` leads. */
export function linkFrom(element: Element | undefined, links: readonly Link[]): Link | undefined {
  const id = Object.entries(element?.attributes ?? {}).find(([name]) => name.endsWith(":id"))?.[1];
  return id ? links.find((link) => link.id === id) : undefined;
}

export const linkedParts = (zip: Zip, links: readonly Link[], type: string): Element[] =>
  links.filter((link) => link.type === type && zip.sizeOf(link.target)).map(({ target }) => readXml(zip, target));

/** The part that holds the document, whose root element must be `rootName`. */
export function mainPart(zip: Zip, usualName: string, rootName: string): { root: Element; links: Link[] } {
  const name = linksOf(zip, "").find(({ type }) => type === "officeDocument")?.target ?? usualName;
  const root = zip.sizeOf(name) && !name.endsWith(".bin") ? readXml(zip, name) : undefined;
  if (root?.name === rootName) return { root, links: linksOf(zip, name) };
  throw refusal(`The file is damaged or has the wrong ending: it is a ZIP archive with no ${usualName}.`);
}
