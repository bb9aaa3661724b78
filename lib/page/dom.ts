// The page as it is drawn: one tree through slots, shadow roots and same-origin frames. An element may belong to another
// frame, where `instanceof` is no test of its kind.

export function parentOf(element: Element): Element | null {
  const root = element.parentNode;
  if (root === element.ownerDocument) return element.ownerDocument.defaultView?.frameElement ?? null;
  return element.assignedSlot ?? element.parentElement ?? (root as ShadowRoot | null)?.host ?? null;
}

/** The element itself or its nearest ancestor that matches. */
export function closest(element: Element, selector: string): Element | undefined {
  for (let at: Element | null = element; at; at = parentOf(at)) if (at.matches(selector)) return at;
  return undefined;
}

/** The chat and the highlight. To the agent they are not there: it neither sees them nor finds them in its way. */
export const OURS = "tab-agent, .tabagent, tabagent-overlay";

export function focusedElement(): Element | undefined {
  let focused = document.activeElement;
  for (;;) {
    const inner = focused?.shadowRoot?.activeElement ?? (focused as HTMLIFrameElement)?.contentDocument?.activeElement;
    if (!inner) return focused ?? undefined;
    focused = inner;
  }
}

/** In the coordinates of this window's viewport, whatever frame the element is in. */
export function boxOf(element: Element): DOMRect {
  const { x, y, width, height } = element.getBoundingClientRect();
  const frame = element.ownerDocument === document ? null : element.ownerDocument.defaultView?.frameElement;
  if (!frame) return new DOMRect(x, y, width, height);
  const outer = boxOf(frame);
  return new DOMRect(x + outer.x + frame.clientLeft, y + outer.y + frame.clientTop, width, height);
}

/** The button that Enter in a field clicks. The form's own list of controls leaves out image buttons. */
export function defaultButtonOf(form: HTMLFormElement): HTMLInputElement | undefined {
  const controls = (form.getRootNode() as Document).querySelectorAll<HTMLInputElement>("button, input");
  return [...controls].find((one) => one.form === form && (one.type === "submit" || one.type === "image"));
}

export function isUnderChat(element: Element): boolean {
  const { x, y, width, height } = boxOf(element);
  const top = document.elementFromPoint(x + width / 2, y + height / 2);
  return !!top && !!closest(top, OURS);
}
