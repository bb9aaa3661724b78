import type { Section } from "../protocol.js";
import { damaged } from "../refusals.js";
import { equation, graphicNote, pictureNote } from "./drawing.js";
import { type Link, linkedParts, linkFrom, linksOf, mainPart } from "./parts.js";
import { MERGED_ABOVE, MERGED_LEFT, oneLine, table } from "./table.js";
import { all, child, type Element, isOn, plainText, readXml } from "./xml.js";
import { openZip, type Zip } from "./zip.js";

/** In the order of the show, which the parts' names do not follow. */
export async function readPptx(bytes: Uint8Array): Promise<Section[]> {
  const zip = await openZip(bytes);
  const { root, links } = mainPart(zip, "ppt/presentation.xml", "presentation");
  const slides = (child(root, "sldIdLst")?.children ?? []).map((entry, index): Section => {
    const part = linkFrom(entry, links)?.target;
    if (!part) throw damaged(`its slide ${index + 1} is missing`);
    return { label: `Slide ${index + 1}`, text: slideText(zip, part) };
  });
  return slides.length ? slides : [{ text: "[This presentation has no slides.]" }];
}

const roleOf = (shape: Element): string => all(shape, "ph")[0]?.attributes.type ?? "";

function slideText(zip: Zip, part: string): string {
  const slide = readXml(zip, part);
  const links = linksOf(zip, part);
  const notes = linkedParts(zip, links, "notesSlide")
    .flatMap((page) => all(page, "sp"))
    .filter((shape) => !/^(sldNum|sldImg|hdr|ftr|dt)$/.test(roleOf(shape)))
    .map((shape) => paragraphs(shape, links));
  const comments = linkedParts(zip, links, "comments")
    .flatMap((list) => all(list, "cm"))
    .map((comment) => child(comment, "text")?.text ?? all(comment, "p").map(plainText).join("\n"));
  const noted = (title: string, texts: string[]): string[] =>
    texts.filter(Boolean).map((text) => `[${title}: ${oneLine(text)}]`);
  const lines = [
    isOn(slide.attributes.show ?? "1") ? "" : "[This slide is hidden.]",
    ...shapes(slide, zip, links),
    ...noted("Speaker notes", notes),
    ...noted("Comment", comments),
  ];
  return lines.filter(Boolean).join("\n") || "[This slide has no text.]";
}

function shapes(parent: Element, zip: Zip, links: readonly Link[]): string[] {
  return parent.children.flatMap((shape) => {
    if (shape.name === "pic") return pictureNote(all(shape, "cNvPr")[0]);
    if (shape.name === "graphicFrame") {
      const rows = all(shape, "tr").map((row) => all(row, "tc").map((cell) => cellText(cell, links)));
      return table(rows) || (graphicNote(shape, zip, links) ?? "[Embedded object, not shown]");
    }
    if (shape.name !== "sp") return shapes(shape, zip, links);
    const text = roleOf(shape) === "sldNum" ? "" : paragraphs(shape, links);
    return text && /^(title|ctrTitle)$/.test(roleOf(shape)) ? `# ${oneLine(text)}` : text;
  });
}

function cellText(cell: Element, links: readonly Link[]): string {
  const { hMerge, vMerge } = cell.attributes;
  return isOn(hMerge) ? MERGED_LEFT : isOn(vMerge) ? MERGED_ABOVE : paragraphs(cell, links);
}

function paragraphs(shape: Element, links: readonly Link[]): string {
  const lines = all(shape, "p").map((paragraph) => {
    const text = paragraph.children.reduce((line, run) => line + runText(run, links), "").trim();
    const properties = child(paragraph, "pPr");
    const indent = "  ".repeat(Math.max(0, Math.min(Number(properties?.attributes.lvl) || 0, 8)));
    return text && indent + (child(properties, "buChar") || child(properties, "buAutoNum") ? "- " : "") + text;
  });
  return lines.filter(Boolean).join("\n");
}

function runText(run: Element, links: readonly Link[]): string {
  if (run.name === "br") return "\n";
  const [math] = all(run, "oMath");
  if (math) return `[Equation: ${equation(math)}]`;
  const text = plainText(run);
  const { baseline, strike = "noStrike" } = child(run, "rPr")?.attributes ?? {};
  const address = linkFrom(child(run, "rPr", "hlinkClick"), links);
  if (!text.trim()) return text;
  if (address?.type === "hyperlink") return `[${text}](${address.target})`;
  if (strike !== "noStrike") return `~~${text}~~`;
  const rise = Number.parseFloat(baseline ?? "0");
  return rise ? `${rise > 0 ? "^" : "_"}(${text})` : text;
}
