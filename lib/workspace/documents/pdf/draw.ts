import { messageOf } from "../../../core/values/errors.js";
import type { Picture } from "../protocol.js";
import { hasCanvas, LONGEST_SIDE, toJpeg } from "../shrink.js";
import { pasteImages } from "./embedded.js";
import { type OpenPdf, type Page, withPdf } from "./open.js";

/** PDF.js makes its canvases and filters with `document`, which a worker lacks. */
const ownerDocument = { createElement: (): OffscreenCanvas => new OffscreenCanvas(1, 1) };
const none = (): string => "none";
class FilterFactory {
  addFilter = none;
  addHCMFilter = none;
  addAlphaFilter = none;
  addLuminosityFilter = none;
  addKnockoutFilter = none;
  addHighlightHCMFilter = none;
  destroy = none;
}

/** For each page, its picture or why there is none. */
export function drawPages(bytes: Uint8Array, numbers: readonly number[]): Promise<(Picture | string)[]> {
  const options = hasCanvas() ? { ownerDocument, FilterFactory } : {};
  return withPdf(bytes, { ...options, maxImageSize: 100_000_000 }, async (open) => {
    open.unpdf.registerImageDecoders();
    const pictures: (Picture | string)[] = [];
    for (const number of numbers) pictures.push(await drawPage(open, number).catch(messageOf));
    return pictures;
  });
}

async function drawPage({ pdf, unpdf }: OpenPdf, number: number): Promise<Picture | string> {
  const page: Page = await pdf.getPage(number);
  const { width, height } = page.getViewport({ scale: 1 });
  const viewport = page.getViewport({ scale: LONGEST_SIDE / Math.max(width, height) });
  if (!hasCanvas()) return pasteImages(await unpdf.extractImages(pdf, number), viewport);
  const canvas = new OffscreenCanvas(Math.ceil(viewport.width), Math.ceil(viewport.height));
  // Drawing for display waits for animation frames, which a hidden tab does not get.
  await page.render({ canvas: canvas as unknown as HTMLCanvasElement, viewport, intent: "print" }).promise;
  return toJpeg(canvas);
}
