import { closest } from "../dom.js";
import { referredBy } from "./drawn.js";

const setOf = (words: string): Set<string> => new Set(words.split(" "));

const NAMED_CONTROLS = "button checkbox link menuitem menuitemcheckbox menuitemradio option radio switch tab treeitem";
const CELLS = "cell columnheader gridcell row rowheader";

export const CONTROLS = setOf(`${NAMED_CONTROLS} combobox listbox searchbox slider spinbutton textbox`);
export const TABULAR = setOf(CELLS);
export const NAMED_BY_CONTENT = setOf(`${NAMED_CONTROLS} ${CELLS} heading tooltip`);
/** What may be read on its own. */
export const REGIONS = setOf(
  "alertdialog application article banner complementary contentinfo dialog feed form grid group iframe list log main menu menubar navigation radiogroup region search table tablist tabpanel toolbar tree treegrid",
);
const OTHERS = setOf(
  "alert blockquote caption definition deletion document figure img listitem math meter note paragraph progressbar scrollbar separator status term timer",
);

const BY_TAG: Record<string, string> = {
  article: "article",
  aside: "complementary",
  blockquote: "blockquote",
  button: "button",
  caption: "caption",
  dd: "definition",
  del: "deletion",
  details: "group",
  dialog: "dialog",
  dt: "term",
  fieldset: "group",
  figure: "figure",
  frame: "iframe",
  hr: "separator",
  iframe: "iframe",
  li: "listitem",
  main: "main",
  math: "math",
  menu: "list",
  meter: "meter",
  nav: "navigation",
  ol: "list",
  option: "option",
  output: "status",
  p: "paragraph",
  progress: "progressbar",
  search: "search",
  svg: "img",
  table: "table",
  textarea: "textbox",
  ul: "list",
};

const BY_INPUT_TYPE: Record<string, string> = {
  button: "button",
  checkbox: "checkbox",
  file: "button",
  image: "button",
  number: "spinbutton",
  radio: "radio",
  range: "slider",
  reset: "button",
  search: "searchbox",
  submit: "button",
};

const SECTIONS = "article, aside, main, nav, section, [role=article], [role=main], [role=navigation], [role=region]";
const LABELLED = "[aria-label], [aria-labelledby]";
const PRESENTATION = "[role=none], [role=presentation]";

export const isEditor = (element: Element): boolean =>
  element.hasAttribute("contenteditable") && (element as HTMLElement).isContentEditable;

/** Empty for a wrapper, and for roles such as `strong` and `rowgroup` that tell a model nothing. */
export function roleOf(element: Element): string {
  const written = element.getAttribute("role");
  if (!written) return implicitRoleOf(element);
  for (const role of written.replace("image", "img").split(" ")) {
    if ([CONTROLS, NAMED_BY_CONTENT, REGIONS, OTHERS].some((roles) => roles.has(role))) return role;
    if (/^(none|presentation|generic|rowgroup)$/.test(role) && (element as HTMLElement).tabIndex < 0) return "";
  }
  return implicitRoleOf(element);
}

function implicitRoleOf(element: Element): string {
  const tag = element.localName;
  if (isEditor(element)) return "textbox";
  switch (tag) {
    case "a":
      return element.hasAttribute("href") ? "link" : "";
    case "input":
      if (referredBy(element, "list")[0]?.localName === "datalist") return "combobox";
      return BY_INPUT_TYPE[(element as HTMLInputElement).type] ?? "textbox";
    case "select":
      return element.hasAttribute("multiple") || (element as HTMLSelectElement).size > 1 ? "listbox" : "combobox";
    case "img":
      return element.getAttribute("alt") === "" && !element.matches(`${LABELLED}, [title]`) ? "" : "img";
    case "header":
    case "footer":
      return closest(element, SECTIONS) ? "" : tag === "header" ? "banner" : "contentinfo";
    case "form":
      return "form";
    case "section":
      return element.matches(LABELLED) ? "region" : "";
    case "tr":
    case "td":
    case "th":
      return roleInTable(element);
    default:
      return /^h[1-6]$/.test(tag) ? "heading" : Object.hasOwn(BY_TAG, tag) ? (BY_TAG[tag] as string) : "";
  }
}

function roleInTable(element: Element): string {
  const table = element.closest("table");
  if (table?.matches(PRESENTATION)) return "";
  if (element.localName === "tr") return "row";
  if (element.localName === "td") return table?.matches("[role$=grid]") ? "gridcell" : "cell";
  const isBesideData = [element.previousElementSibling, element.nextElementSibling].some(
    (cell) => cell?.localName === "td" && cell.hasChildNodes(),
  );
  const scope = element.getAttribute("scope") ?? (isBesideData ? "row" : "col");
  return scope.startsWith("row") ? "rowheader" : "columnheader";
}
