// Turns a page of HTML into Markdown for a model, with no DOM. What is not text, such as a formula, a frame or a
// form control, is put in words.
import { head } from "../../../core/values/text.js";
import type { Reading } from "../read.js";
import { toMarkdown } from "./markdown.js";
import { type Element, findAll, parseHtml, textIn } from "./tree.js";

const NAVIGATION = /^(nav|navigation|search|dialog)$/;
/** Inside an article, these hold its notes and credits. */
const SURROUNDINGS = /^(aside|footer|complementary|contentinfo)$/;
const MENU_NAME = /(^|[\s_-])(nav|navbar|navigation|menu|sidebar|header|footer|breadcrumbs?|share)($|[\s_-])/i;
const NOTICE_NAME = /(^|\s)(cookie[_-]?(banner|bar|consent|notice)|advertisement)($|\s)/i;

/** A page's title, and its main content as Markdown. */
export function readHtml(html: string, url: string): Reading {
  const page = parseHtml(html);
  const first = (name: string): Element | undefined =>
    findAll(page, (element) => element.name === name || element.name === "svg").find((found) => found.name === name);
  const title =
    head(
      textIn(first("title") ?? "")
        .replace(/\s+/g, " ")
        .trim(),
      300,
    ) || undefined;
  const baseHref = first("base")?.attributes.href ?? "";
  const base = URL.canParse(baseHref, url) ? new URL(baseHref, url).href : url;

  const mains = findAll(page, ({ name, attributes }) => name === "main" || attributes.role === "main");
  // One with next to none of the page's prose is a placeholder.
  const main = mains.length === 1 ? mains.find(({ size }) => size * 10 > page.size - page.linked) : undefined;
  const content = main ?? page;
  return { title, text: toMarkdown(withoutFurniture(content, content.size, !!main), base) };
}

function withoutFurniture(element: Element, total: number, inArticle: boolean): Element {
  const children = element.children.flatMap<Element | string>((child) => {
    if (typeof child === "string") return child;
    if (child.name === "title" || isFurniture(child, total, inArticle)) return [];
    // Highlighted code has class names of every kind.
    return /^(pre|svg)$/.test(child.name)
      ? child
      : withoutFurniture(child, total, inArticle || child.name === "article");
  });
  return { ...element, children };
}

/** Menus, footers and banners. In doubt it is kept: a stray menu costs tokens, but a lost paragraph costs the answer. */
function isFurniture({ name, attributes, size, linked }: Element, total: number, inArticle: boolean): boolean {
  const { role = "", id = "", class: classes = "" } = attributes;
  const isMarked = (kind: RegExp): boolean => kind.test(name) || kind.test(role);
  const isMostlyLinks = linked > size / 2 && size < total;
  if (isMarked(NAVIGATION) || (!inArticle && isMarked(SURROUNDINGS))) return isMostlyLinks || size < total / 2;
  if (!/^(div|ul|header)$/.test(name)) return false;
  if (NOTICE_NAME.test(`${id} ${classes}`)) return size < total / 2;
  return !inArticle && isMostlyLinks && size < total / 2 && MENU_NAME.test(`${name} ${id} ${classes}`);
}
