// This folder is the person's side: they see each target, the agent waits while they use the page, and they can stop it.
// Styles are set as properties, which no Content Security Policy forbids.

/** A box in the top layer, above the page's own dialogs. The agent does not see it. */
export function addOverlay(css: string): HTMLElement {
  const overlay = document.createElement("tabagent-overlay");
  overlay.style.cssText = `all: initial; position: fixed; z-index: 2147483647; ${css}`;
  overlay.popover = "manual";
  document.documentElement.append(overlay);
  overlay.showPopover?.();
  return overlay;
}
