import { messageOf } from "../../../core/values/errors.js";
import { oneLine } from "../office/table.js";
import type { Section } from "../protocol.js";
import { layOut } from "./layout.js";
import { type OpenPdf, type Page, withPdf } from "./open.js";

/** A scan may bear this much real text, such as a stamp or a page number. */
const STAMP_LENGTH = 100;
/** Looking for a page's pictures decodes them, so only the first pages with little text are looked at. */
const MAX_PAGES_INSPECTED = 20;

interface Annotation {
  readonly subtype: string;
  readonly fieldName?: string;
  readonly fieldType?: string;
  readonly fieldValue?: string | readonly string[] | null;
  readonly alternativeText?: string;
  readonly pushButton?: boolean;
  readonly url?: string;
  readonly contentsObj?: { readonly str: string };
  readonly titleObj?: { readonly str: string };
}

export function readPdf(bytes: Uint8Array): Promise<Section[]> {
  return withPdf(bytes, {}, async (open) => {
    const pages: Section[] = [];
    const budget = { pages: MAX_PAGES_INSPECTED };
    const failures: unknown[] = [];
    for (let number = 1; number <= open.pdf.numPages; number++) {
      const content = await readPage(open, number, budget).catch((cause: unknown) => {
        failures.push(cause);
        return { text: `[This page is damaged: ${messageOf(cause)}]`, isPartial: true };
      });
      pages.push({ label: `Page ${number}`, ...content });
    }
    if (failures.length === pages.length) throw failures[0] ?? new Error("it has no pages");
    const notes = await notesOnFile(open);
    return notes.length ? [{ text: notes.join("\n"), isPartial: true }, ...pages] : pages;
  });
}

async function readPage({ pdf, unpdf }: OpenPdf, number: number, budget: { pages: number }): Promise<Section> {
  const page = await pdf.getPage(number);
  const { items } = await page.getTextContent();
  const text = layOut(items.filter((item) => "str" in item));
  const notes = new Set(((await page.getAnnotations()) as Annotation[]).flatMap(describe));
  const annotations = notes.size;
  if (!text) notes.add("[This page has no text. It is a scanned image, a drawing or blank.]");
  else if ((text.match(/[\p{Co}\ufffd]|[^\P{Cc}\n\t]/gu)?.length ?? 0) > text.length / 5)
    notes.add("[A font on this page does not say which letters it draws, so the text is garbled.]");
  else if (text.length < STAMP_LENGTH && budget.pages-- > 0 && (await hasImage(page, await unpdf.getResolvedPDFJS())))
    notes.add("[This page also has an image, which may be a scan. What it shows is not in the text.]");
  page.cleanup();
  return {
    text: [text, ...notes].filter(Boolean).join("\n"),
    isScanned: !text,
    isPartial: !!text && notes.size > annotations,
  };
}

async function hasImage(
  page: Page,
  { OPS }: Awaited<ReturnType<OpenPdf["unpdf"]["getResolvedPDFJS"]>>,
): Promise<boolean> {
  const { fnArray } = await page.getOperatorList();
  return fnArray.some((step) => step === OPS.paintImageXObject || step === OPS.paintImageMaskXObject);
}

function describe(annotation: Annotation): string[] {
  const { subtype, fieldName, fieldType, fieldValue, alternativeText, url, contentsObj, titleObj } = annotation;
  if (subtype === "Popup" || annotation.pushButton) return [];
  if (subtype === "Link") return url ? [`[Link: ${url}]`] : [];
  if (subtype === "Widget") {
    const value = fieldType === "Sig" ? "(a place for a signature)" : [fieldValue ?? ""].flat().join(", ");
    const name = alternativeText ? `"${fieldName}" (${alternativeText})` : `"${fieldName}"`;
    return [`[Form field ${name}: ${oneLine(value) || "(empty)"}]`];
  }
  const kind = subtype === "Text" || subtype === "FreeText" ? "Comment" : `${subtype} mark`;
  const author = titleObj?.str ? ` by ${titleObj.str}` : "";
  return [`[${kind}${author}${contentsObj?.str ? `: ${oneLine(contentsObj.str)}` : ""}]`];
}

async function notesOnFile({ pdf, missingMaps }: OpenPdf): Promise<string[]> {
  const notes: string[] = [];
  if (missingMaps.size) {
    const maps = [...missingMaps].join(", ");
    notes.push(`[Chinese, Japanese or Korean text may be missing: a font needs the character map ${maps}.]`);
  }
  const { info } = await pdf.getMetadata();
  if ("IsXFAPresent" in info && info.IsXFAPresent) notes.push("[This PDF has an XFA form, whose content is not read.]");
  const attached: unknown = await pdf.getAttachments();
  const files: { filename: string }[] =
    attached instanceof Map ? [...attached.values()] : Object.values(attached ?? {});
  if (files.length) notes.push(`[Attached files, not read: ${files.map(({ filename }) => filename).join(", ")}]`);
  return notes;
}
