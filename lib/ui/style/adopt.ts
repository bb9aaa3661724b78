// This folder holds the chat's style sheets. The build joins `index.css` into `sheet.js`, so that an app imports no CSS.
// Classes start with `ta-`, and no size is in `rem`, which the host page decides.

const withChatStyles = new WeakSet<Node>();

/**
 * Gives styles to the document or shadow root that holds `node`, once for each `styled`. No Content Security Policy
 * forbids this way.
 */
export function adoptStyles(node: Node, css: string, styled: WeakSet<Node> = withChatStyles): void {
  const root = node.getRootNode() as Document | ShadowRoot;
  const view = node.ownerDocument?.defaultView;
  if (styled.has(root) || !root.adoptedStyleSheets || !view) return;
  const sheet = new view.CSSStyleSheet();
  sheet.replaceSync(css);
  root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
  styled.add(root);
}
