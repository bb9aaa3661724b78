// Walks the page as it is drawn, and keeps what a person could read or use.
import { closest, focusedElement, OURS, parentOf } from "../dom.js";
import { childrenOf, findAll, isElement, isHidden, isInline, referredBy } from "./drawn.js";
import { isWithin, type Look } from "./look.js";
import { nameOf } from "./names.js";
import { CONTROLS, isEditor, REGIONS, roleOf, TABULAR } from "./roles.js";
import { fieldValue, hasHandler, scrollStateOf, statesOf } from "./states.js";
import { shorten, tidy } from "./text.js";

/** An element, a run of text or a property such as `/url`. Its texts are free of secrets, and not yet quoted. */
export interface Item {
  /** For text and properties, the element that they are in. */
  readonly element: Element;
  readonly role: string;
  name?: string;
  states?: string;
  value?: string;
  hasRef?: boolean;
  isFocused?: boolean;
  children?: Item[];
}

/** What an element takes from its parent. */
interface Setting {
  readonly hasPointer?: boolean;
  /** The style of an ancestor with no area, which cuts off what is inside it. */
  readonly clippedBy?: CSSStyleDeclaration;
  /** Its blocks stand side by side, and read as one line. */
  readonly isRow?: boolean;
}

const MAX_URL = 300;
const CLICKABLE = " [clickable]";

export const isText = (item: Item): boolean => item.role === "text";

/** The dialog that makes the rest of its document inert. */
function modalIn(owner: Document): Element | undefined {
  const modals = findAll("dialog[open]", owner).filter(
    (dialog) => dialog.ownerDocument === owner && dialog.matches(":modal") && !closest(dialog, OURS),
  );
  const focused = focusedElement();
  return modals.findLast((dialog) => focused && isWithin(focused, dialog)) ?? modals.at(-1);
}

function isReachable(element: Element): boolean {
  for (let at: Element | null = element; at; at = parentOf(at)) {
    if (isHidden(at, getComputedStyle(at)) || at.hasAttribute("inert")) return false;
    if (at.matches("dialog:modal")) break;
  }
  return getComputedStyle(element).display === "contents" || element.checkVisibility?.() !== false;
}

export function outlineOf(root: Element, look: Look): Item[] {
  const focused = focusedElement();
  const [highlighted] = focused ? referredBy(focused, "aria-activedescendant") : [];
  /** `aria-owns` can lead to an element a second time. */
  const placed = new Set<Element>();
  let siblings: Item[] = [];
  let text = "";
  let textOwner = root;

  const plain = (element: Element, role: string, value: string): Item => ({ element, role, value });

  function endText(): void {
    const value = text && look.conceal(tidy(text));
    const before = siblings.at(-1);
    const isItsLabel = before?.hasRef && before.name === value;
    if (value && !isItsLabel) siblings.push(plain(textOwner, "text", value));
    text = "";
  }

  function collect(work: () => void): Item[] {
    endText();
    const outer = siblings;
    const inner: Item[] = [];
    siblings = inner;
    work();
    endText();
    siblings = outer;
    return inner;
  }

  function visitTop(top: Element): void {
    const modal = modalIn(top.ownerDocument);
    const start = modal && !isWithin(top, modal) ? modal : top;
    if (!look.isOffLimits(start) && isReachable(start)) visit(start, {});
    else if (modal) siblings.push(plain(top, "/note", "A dialog that you cannot see blocks the page."));
  }

  function visit(element: Element, outer: Setting): void {
    const style = getComputedStyle(element);
    if (isHidden(element, style) || look.isExcluded(element) || element.hasAttribute("inert")) return;
    if (element.hasAttribute("id")) {
      if (placed.has(element)) return;
      placed.add(element);
    }
    const tag = element.localName;
    const isPage = tag === "html" || tag === "body";
    const flows = isInline(style) && tag !== "br";
    const overflows = !isPage && !flows && style.overflow !== "visible";
    const clippedBy = overflows && hasNoArea(element) ? style : inheritedClip(style, outer);
    const isVisible = !clippedBy && style.visibility === "visible";
    const hasPointer = !isPage && style.cursor === "pointer";
    const isRow = style.display.endsWith("flex") && style.flexDirection.startsWith("row");

    const visitChildren = (): void => {
      const setting = { hasPointer, clippedBy, isRow };
      for (const child of childrenOf(element, style)) {
        if (isElement(child)) visit(child, setting);
        else if (isVisible && child.nodeType === Node.TEXT_NODE) {
          if (text.length < 2) textOwner = element;
          text += text ? child.nodeValue : child.nodeValue?.trimStart();
        }
      }
      for (const owned of referredBy(element, "aria-owns"))
        if (!look.isOffLimits(owned) && isReachable(owned)) visit(owned, {});
    };

    const control = tag === "label" ? (element as HTMLLabelElement).control : null;
    const subject = control && isStandIn(control) ? control : element;
    const role = isVisible ? roleOf(subject) : "";
    const scrolls = isVisible && overflows ? scrollStateOf(element, style) : "";
    const mayClick = isVisible && !isPage && !control && !scrolls && !CONTROLS.has(role);
    const isClickable = mayClick && ((hasPointer && !outer.hasPointer) || hasHandler(element));
    if (role || scrolls || isClickable) {
      const hasRef = !!scrolls || isClickable || CONTROLS.has(role) || REGIONS.has(role);
      const states = statesOf(subject, role) + scrolls + (isClickable ? CLICKABLE : "");
      const item = { element, role: role || "generic", states, hasRef, isFocused: element === focused };
      addItem(item, subject, visitChildren);
      return;
    }
    const separate = (): void => {
      if (flows) return;
      if (!outer.isRow && !style.display.startsWith("inline")) endText();
      else if (text) text += " ";
    };
    separate();
    visitChildren();
    separate();
  }

  /** Whether its label is all that there is to click. */
  const isStandIn = (control: Element): boolean =>
    control.matches("[type=checkbox], [type=radio], [type=file]") &&
    !look.isOffLimits(control) &&
    !(isReachable(control) && getComputedStyle(control).visibility === "visible");

  function addItem(item: Item, subject: Element, visitChildren: () => void): void {
    const { element, role } = item;
    if (element === highlighted) item.states += " [active]";
    if (look.isSecret(element)) {
      endText();
      const isFilled = (element as HTMLInputElement).value ?? element.textContent;
      item.states += ` [secret=${isFilled ? "filled" : "empty"}]`;
    } else {
      item.children = collect(() => (role === "iframe" ? visitFrame(element) : visitChildren()));
      item.value = look.conceal(fieldValue(subject, look) ?? "");
    }
    // A row's name, or that of a cell with controls, would say all of it twice.
    const repeats = TABULAR.has(role) && !item.children?.every(isText);
    const name = nameOf(subject, look, repeats ? false : undefined);
    item.name = name.text;
    if (item.children) item.children = [...propertiesOf(item), ...compact(item, item.children, name.isContent)];
    if (item.children?.length === 1 && !item.value && item.children.every(isText))
      item.value = item.children.pop()?.value;

    // A wrapper around nothing but controls listens on their behalf.
    const isWrapper = role === "generic" && item.states === CLICKABLE && !item.name && !item.value;
    if (isWrapper && item.children?.length && item.children.every((child) => child.hasRef)) {
      for (const child of item.children) siblings.push(child);
      return;
    }
    const hasContent = item.name || item.value || item.children?.length;
    if (!hasContent && !CONTROLS.has(role) && !item.states && !/cell|header|progress|separator/.test(role)) return;
    const before = siblings.at(-1);
    if (before && isText(before) && before.value === item.name && CONTROLS.has(role) && !name.isContent) siblings.pop();
    siblings.push(item);
  }

  function visitFrame(frame: Element): void {
    const inner = (frame as HTMLIFrameElement).contentDocument;
    if (!inner) siblings.push(plain(frame, "/note", "This frame is from another origin, and cannot be read."));
    else if (inner.documentElement) visitTop(inner.documentElement);
  }

  function propertiesOf({ element, role, name, value }: Item): Item[] {
    if (element.localName === "select")
      return [...(element as HTMLSelectElement).options]
        .filter((option) => !option.hidden && !look.isOffLimits(option))
        .map((option) => ({
          element,
          role: "option",
          name: look.conceal(tidy(option.label)),
          states: statesOf(option, "option"),
        }));
    const isLink = role === "link";
    const property = look.conceal(element.getAttribute(isLink ? "href" : "placeholder") ?? "");
    if (!property || (!isLink && (value || property === name))) return [];
    return [plain(element, isLink ? "/url" : "/placeholder", shorten(property, MAX_URL))];
  }

  return collect(() => visitTop(root));
}

/** A styled checkbox often has none and is still there to use, and a rule is all border. */
const hasNoArea = (element: Element): boolean =>
  !(element.clientWidth && element.clientHeight) && !element.matches("input, hr");

/** A positioned element can escape its ancestor's clip. */
function inheritedClip(style: CSSStyleDeclaration, { clippedBy }: Setting): CSSStyleDeclaration | undefined {
  if (!clippedBy || style.position === "fixed") return undefined;
  return style.position === "absolute" && clippedBy.position === "static" ? undefined : clippedBy;
}

/** The children without what only repeats a name. An editor's plain paragraphs become its value. */
function compact({ element, name }: Item, children: Item[], isNamedByThem: boolean): Item[] {
  if (isNamedByThem)
    return children.filter((child) => child.hasRef || child.children?.length || child.role === "heading");
  if (isEditor(element) && children.length && children.every((child) => !child.name && child.value && !child.hasRef))
    return [{ element, role: "text", value: children.map((child) => child.value).join("\n") }];
  return children.filter((child) => !isText(child) || child.value !== name);
}
