import { inWorker, type ReadDocumentOptions } from "./document.js";
import { latin1, viewOf } from "./kind.js";
import type { Picture } from "./protocol.js";
import { about, damaged } from "./refusals.js";

/** The strictest provider takes 5 MB, counted as base64, and 8,000 pixels a side. */
const MAX_BYTES = 3.75 * 1024 * 1024;
const MAX_SIDE = 8000;

const SIGNATURES = {
  png: /^\x89PNG\r\n/,
  jpeg: /^\xff\xd8\xff/,
  gif: /^GIF8[79]a/,
  webp: /^RIFF.{4}WEBP/s,
  avif: /^.{4}ftypavif/s,
  heic: /^.{4}ftyp(hei[cx]|mif1)/s,
  bmp: /^BM.{4}\0{4}/s,
  tiff: /^(II\*\0|MM\0\*)/,
};
type ImageFormat = keyof typeof SIGNATURES;

export const imageFormat = (bytes: Uint8Array): ImageFormat | undefined =>
  (Object.keys(SIGNATURES) as ImageFormat[]).find((format) => SIGNATURES[format].test(latin1(bytes, 0, 12)));

/** The image as it is if every provider takes it, and otherwise a smaller JPEG. */
export async function fitImage(bytes: Uint8Array, format: ImageFormat, options: ReadDocumentOptions): Promise<Picture> {
  let side: number;
  try {
    side = longestSide(bytes, format);
  } catch {
    side = 0;
  }
  // A provider refuses the whole request for one bad image, and the image would stay in the history.
  if (!side) throw about(options.name, damaged("the image is cut short, or has no size"));
  const fits = bytes.length <= MAX_BYTES && side <= MAX_SIDE;
  return fits ? { mediaType: `image/${format}`, bytes } : inWorker(options, "shrink", bytes);
}

/** Infinite for a format that no provider takes. Throws or gives 0 if the file is not whole. */
function longestSide(bytes: Uint8Array, format: ImageFormat): number {
  const view = viewOf(bytes);
  if (format === "png") {
    let at = 8;
    while (latin1(bytes, at + 4, at + 8) !== "IEND") at += 12 + view.getUint32(at);
    return Math.max(view.getUint32(16), view.getUint32(20));
  }
  if (format === "gif") return Math.max(view.getUint16(6, true), view.getUint16(8, true));
  if (format === "jpeg") {
    let at = 2;
    const isFrame = (marker: number): boolean => marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker);
    while (!isFrame(view.getUint8(at + 1))) at += bytes[at + 1] === 0xff ? 1 : 2 + view.getUint16(at + 2);
    return Math.max(view.getUint16(at + 5), view.getUint16(at + 7));
  }
  if (format !== "webp") return Number.POSITIVE_INFINITY;
  if (view.getUint32(4, true) + 8 > bytes.length) return 0;
  const bits = (at: number, skip: number, count: number): number => (view.getUint32(at, true) >>> skip) % 2 ** count;
  if (latin1(bytes, 12, 16) === "VP8X") return Math.max(bits(24, 0, 24), bits(26, 8, 24)) + 1;
  if (latin1(bytes, 12, 16) === "VP8L") return Math.max(bits(21, 0, 14), bits(21, 14, 14)) + 1;
  return Math.max(bits(26, 0, 14), bits(26, 16, 14));
}
