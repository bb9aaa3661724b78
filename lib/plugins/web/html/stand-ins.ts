import { type Element, findAll, textIn } from "./tree.js";

/** Words in place of something that is not text. */
export interface StandIn {
  readonly text: string;
  /** Where the thing itself is, as the page spells it. */
  readonly source?: string;
}

const EMBEDS = new Map(
  Object.entries({
    iframe: "Frame",
    frame: "Frame",
    video: "Video",
    audio: "Audio",
    embed: "Embedded file",
    object: "Embedded file",
    canvas: "Canvas",
  }),
);

/** For a picture, a player, a frame or a form control. The text is empty if it says nothing. */
export function standInFor(element: Element): StandIn | undefined {
  const { name, attributes } = element;
  const label = attributes["aria-label"]?.trim() || attributes.title?.trim();
  const kind = EMBEDS.get(name);
  if (kind) {
    const source = attributes.src ?? attributes.data ?? findAll(element, named("source"))[0]?.attributes.src;
    // A frame's content is markup for browsers that have no frames.
    const fallback = name === "iframe" ? "" : textIn(element).trim();
    return { text: described(kind, [label, fallback]), source };
  }
  if (name === "svg") return { text: drawingText(element, label) };
  if (name === "input") return { text: inputText(element, label) };
  if (name === "select") return { text: described("Choice", findAll(element, named("option")).map(optionText)) };
  if (name === "progress" || name === "meter") {
    return { text: attributes.value ? `${attributes.value} of ${attributes.max ?? 1}` : "In progress" };
  }
  if (attributes.role === "img" && label && name !== "img") {
    return { text: described("Image", [label, textIn(element).trim()]) };
  }
  return undefined;
}

const named =
  (...names: string[]) =>
  ({ name }: Element): boolean =>
    names.includes(name);

function described(kind: string, parts: readonly (string | undefined)[]): string {
  const text = parts.filter(Boolean).join("; ");
  return text ? `${kind}: ${text}` : kind;
}

/** A drawing with no words is taken for an icon. */
function drawingText(svg: Element, label: string | undefined): string {
  if (svg.attributes["aria-hidden"] === "true" && !svg.size) return "";
  const words = findAll(svg, named("title", "desc", "text", "foreignobject", "foreignObject"))
    .map((part) =>
      part.children
        .map(textIn)
        .join(part.children.some(isPlacedLine) ? " " : "")
        .trim(),
    )
    .filter((text) => text && text !== label);
  return label || words.length ? described("Image", [label, ...words]) : "";
}

const isPlacedLine = (node: Element | string): boolean => typeof node !== "string" && "x" in node.attributes;

function inputText({ attributes }: Element, label: string | undefined): string {
  const { value, placeholder, checked, alt } = attributes;
  const type = attributes.type?.toLowerCase();
  if (type === "hidden" || type === "password") return "";
  if (type === "checkbox" || type === "radio") return checked === undefined ? "not checked" : "checked";
  if (/^(submit|button|reset|image)$/.test(type ?? "")) return described("Button", [alt ?? value ?? label]);
  return value ? described("Field", [label, value]) : described("Empty field", [label ?? placeholder]);
}

const optionText = (option: Element): string =>
  (option.attributes.label ?? textIn(option).trim()) + (option.attributes.selected === undefined ? "" : " (selected)");
