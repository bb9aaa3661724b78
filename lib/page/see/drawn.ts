// What the browser draws of an element, and which elements there are.

/** Elements whose children are not drawn as the page's text. */
const OPAQUE = /^(iframe|frame|select|textarea|video|audio|object|progress|meter|noscript|script|style|title|desc)$/;

export const isElement = (node: Node): node is Element => node.nodeType === 1;

export const isTrue = (element: Element, state: string): boolean => element.getAttribute(`aria-${state}`) === "true";

export const isHidden = (element: Element, style: CSSStyleDeclaration): boolean =>
  style.display === "none" || isTrue(element, "hidden");

export const isInline = ({ display }: CSSStyleDeclaration): boolean => display === "inline" || display === "contents";

/** Through a shadow root or a slot, and without what a closed element holds back. */
export function childrenOf(element: Element, style: CSSStyleDeclaration): Node[] {
  const tag = element.localName;
  if (OPAQUE.test(tag) || style.contentVisibility === "hidden") return [];
  const children = tag === "slot" ? (element as HTMLSlotElement).assignedNodes() : [];
  if (children.length) return children;
  for (let child = (element.shadowRoot ?? element).firstChild; child; child = child.nextSibling) children.push(child);
  const isClosed = tag === "details" && !element.hasAttribute("open");
  return isClosed ? children.filter((child) => child.nodeName === "SUMMARY") : children;
}

/** The elements whose ids an attribute lists. */
export function referredBy(element: Element, attribute: string): Element[] {
  const ids = element.getAttribute(attribute)?.split(/\s+/) ?? [];
  return ids.flatMap((id) => (element.getRootNode() as Document).getElementById?.(id) ?? []);
}

/** The matches in `root`, in its open shadow roots and in its same-origin frames. */
export function findAll(selector: string, root: Document | ShadowRoot = document, found: Element[] = []): Element[] {
  for (const match of root.querySelectorAll(selector)) found.push(match);
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_ELEMENT);
  while (walker.nextNode()) {
    const element = walker.currentNode as HTMLIFrameElement;
    const inner = element.shadowRoot ?? element.contentDocument;
    if (inner) findAll(selector, inner, found);
  }
  return found;
}

export type LabelFinder = (control: Element) => Element[];

/** For one look at the page. A control's own `labels` searches the whole document, which makes a large form quadratic. */
export function labelFinder(): LabelFinder {
  const searched = new Set<Node>();
  const labels = new Map<Element | null, Element[]>();
  return (control) => {
    const root = control.getRootNode() as Document;
    if (!searched.has(root)) {
      searched.add(root);
      for (const label of root.querySelectorAll("label"))
        if (label.control) labels.set(label.control, [...(labels.get(label.control) ?? []), label]);
    }
    return labels.get(control) ?? [];
  };
}
