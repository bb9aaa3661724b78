// The accessible name, after https://www.w3.org/TR/accname-1.2/, from only what the agent may see.
import { childrenOf, isElement, isHidden, isInline, referredBy } from "./drawn.js";
import type { Look } from "./look.js";
import { NAMED_BY_CONTENT, roleOf } from "./roles.js";
import { fieldValue } from "./states.js";
import { tidy } from "./text.js";

const CAPTIONS = new Map([
  ["fieldset", "legend"],
  ["figure", "figcaption"],
  ["svg", "title"],
  ["table", "caption"],
]);
const FIELDS = /^(textbox|searchbox|combobox|listbox|slider|spinbutton|progressbar|meter)$/;

export interface Name {
  readonly text: string;
  /** Whether it repeats what is inside the element. */
  readonly isContent: boolean;
}

export function nameOf(target: Element, look: Look, usesContent = NAMED_BY_CONTENT.has(roleOf(target))): Name {
  const visited = new Set<Element>();
  let isContent = false;
  let isReferred = false;
  let includesHidden = false;

  /** A label counts even if it is hidden. */
  function textOfLabels(labels: Element[]): string {
    const included = includesHidden;
    const texts = labels.map((label) => {
      if (look.isOffLimits(label)) return "";
      const style = getComputedStyle(label);
      includesHidden = isHidden(label, style) || style.visibility !== "visible" || label.checkVisibility?.() === false;
      return textOf(label, style);
    });
    includesHidden = included;
    return texts.join(" ").trim();
  }

  function textOf(element: Element, style: CSSStyleDeclaration): string {
    if (visited.has(element)) return "";
    if (!isReferred && element.hasAttribute("aria-labelledby")) {
      isReferred = true;
      const text = textOfLabels(referredBy(element, "aria-labelledby"));
      isReferred = false;
      if (text) return text;
    }
    visited.add(element);
    const isTarget = element === target;
    if (!isTarget && look.isSecret(element)) return "";
    if (!isTarget && FIELDS.test(roleOf(element))) return fieldValue(element, look) ?? contentOf(element, style);
    const given = element.getAttribute("aria-label")?.trim() || nativeText(element);
    if (given) return given;
    const content = !isTarget || usesContent || isReferred ? contentOf(element, style) : "";
    if (isTarget ? content.trim() : content) {
      isContent ||= isTarget && !isReferred;
      return content;
    }
    return element.getAttribute("title") || element.getAttribute("placeholder") || "";
  }

  function nativeText(element: Element): string | null {
    const caption = CAPTIONS.get(element.localName);
    if (caption) {
      const child = element.querySelector(`:scope > ${caption}`);
      return caption === "title" && child && !look.isOffLimits(child)
        ? child.textContent
        : child && textOfLabels([child]);
    }
    if (!("labels" in element)) return element.getAttribute(element.localName === "option" ? "label" : "alt");
    const { localName, type, value } = element as HTMLInputElement;
    const isButton = localName === "input" && /^(button|submit|reset)$/.test(type);
    if (isButton && value) return value;
    const unlabelled = localName === "input" && { submit: "Submit", reset: "Reset", file: "Choose File" }[type];
    return (!isReferred && textOfLabels(look.labelsOf(element))) || unlabelled || element.getAttribute("alt");
  }

  function contentOf(element: Element, style: CSSStyleDeclaration): string {
    const isVisible = includesHidden || style.visibility === "visible";
    let text = generatedText(element, "::before");
    for (const child of childrenOf(element, style)) {
      if (child.nodeType === Node.TEXT_NODE && isVisible) text += child.nodeValue;
      if (!isElement(child) || look.isExcluded(child)) continue;
      const own = getComputedStyle(child);
      if (!includesHidden && (isHidden(child, own) || own.visibility !== "visible")) continue;
      text += isInline(own) && child.localName !== "br" ? textOf(child, own) : ` ${textOf(child, own)} `;
    }
    return text + generatedText(element, "::after");
  }

  const text = look.conceal(tidy(textOf(target, getComputedStyle(target))));
  return { text, isContent };
}

function generatedText(element: Element, pseudo: string): string {
  const style = getComputedStyle(element, pseudo);
  // The last string is the alternative text, if there is one.
  const text = /"((?:[^"\\]|\\.)*)"$/.exec(style.content)?.[1]?.replace(/\\(a |(.))/g, "$2");
  if (!text || style.display === "none") return "";
  return isInline(style) ? text : ` ${text} `;
}
