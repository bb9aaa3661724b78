// This folder holds the chat's style sheets. The build joins `index.css` into `sheet.js`, so that an app imports no CSS.
// Classes start with `ta-`, and no size is in `rem`, which the host page decides.

const styled = new WeakSet<Node>();

/** Gives styles, once, to the document or shadow root that holds `node`. No Content Security Policy forbids this way. */
export function adoptStyles(node: Node, css: string): void {
  const root = node.getRootNode() as Document | ShadowRoot;
  const view = node.ownerDocument?.defaultView;
  if (styled.has(root) || !root.adoptedStyleSheets || !view) return;
  const sheet = new view.CSSStyleSheet();
  sheet.replaceSync(css);
  root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
  styled.add(root);
}
