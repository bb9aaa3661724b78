// With no canvas, a page cannot be drawn. A scanned page is only images, though, and those can be put in their places.
import { viewOf } from "../kind.js";
import { importFflate } from "../packages.js";
import type { Picture } from "../protocol.js";
import type { Page } from "./open.js";

interface Embedded {
  /** RGBA. */
  readonly data: Uint8Array;
  readonly width: number;
  readonly height: number;
  readonly bounds: { readonly x: number; readonly y: number; readonly width: number; readonly height: number };
}

/** In grey, which keeps even a noisy scan within every provider's limit. */
export async function pasteImages(
  images: readonly Embedded[],
  viewport: ReturnType<Page["getViewport"]>,
): Promise<Picture | string> {
  if (!images.length) return "It holds no image, and only a browser can draw text and shapes.";
  const [width, height] = [Math.round(viewport.width), Math.round(viewport.height)];
  const grey = new Uint8Array(width * height).fill(255);
  // A pixel's place on the page, as a step from the corner for each pixel across and each pixel down.
  const onPage = (x: number, y: number): [number, number] => viewport.convertToPdfPoint(x, y) as [number, number];
  const [[x0, y0], [x1, y1], [x2, y2]] = [onPage(0, 0), onPage(1, 0), onPage(0, 1)];
  for (const image of images) {
    const { bounds } = image;
    const [scaleX, scaleY] = [image.width / bounds.width, image.height / bounds.height];
    const span = Math.max(1, Math.round(scaleX / viewport.scale));
    for (let y = 0; y < height; y++)
      for (let x = 0; x < width; x++) {
        const column = Math.floor((x0 + (x1 - x0) * (x + 0.5) + (x2 - x0) * (y + 0.5) - bounds.x) * scaleX);
        const row = Math.floor(
          (bounds.y + bounds.height - y0 - (y1 - y0) * (x + 0.5) - (y2 - y0) * (y + 0.5)) * scaleY,
        );
        if (column >= 0 && column < image.width && row >= 0 && row < image.height)
          grey[y * width + x] = average(image, column, row, span, grey[y * width + x] as number);
      }
  }
  return { mediaType: "image/png", bytes: await greyPng(grey, width, height) };
}

/** Of a square of pixels laid over `behind`. Taking just one would break thin strokes. */
function average({ data, width, height }: Embedded, left: number, top: number, span: number, behind: number): number {
  let sum = 0;
  let count = 0;
  for (let y = top; y < Math.min(top + span, height); y++)
    for (let x = left; x < Math.min(left + span, width); x++, count++) {
      const at = (y * width + x) * 4;
      const light = (data[at] as number) * 0.3 + (data[at + 1] as number) * 0.59 + (data[at + 2] as number) * 0.11;
      sum += behind + ((light - behind) * (data[at + 3] as number)) / 255;
    }
  return Math.round(sum / count);
}

async function greyPng(grey: Uint8Array, width: number, height: number): Promise<Uint8Array> {
  const { zlibSync } = await importFflate();
  const rows = new Uint8Array((width + 1) * height);
  for (let y = 0; y < height; y++) rows.set(grey.subarray(y * width, (y + 1) * width), y * (width + 1) + 1);
  const header = Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 0);
  viewOf(header).setUint32(0, width);
  viewOf(header).setUint32(4, height);
  const signature = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10);
  const chunks = [chunk("IHDR", header), chunk("IDAT", zlibSync(rows)), chunk("IEND", new Uint8Array())];
  return new Uint8Array(await new Blob([signature, ...chunks]).arrayBuffer());
}

function chunk(type: string, data: Uint8Array): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(data.length + 12);
  bytes.set(new TextEncoder().encode(type), 4);
  bytes.set(data, 8);
  let crc = -1;
  for (const byte of bytes.subarray(4, -4)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  viewOf(bytes).setUint32(0, data.length);
  viewOf(bytes).setInt32(bytes.length - 4, ~crc);
  return bytes;
}
