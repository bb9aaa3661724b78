import { fill } from "../../core/values/text.js";
import type { Labels } from "../labels.js";
import { isImage } from "./unsent.js";

/** In pixels. Providers scale a larger image down themselves, or refuse it. */
const LONGEST_SIDE = 1568;
/** Every later request carries the image again. */
const LARGEST_BYTES = 1_000_000;
const LARGEST_FILE_BYTES = 20_000_000;

/** What to send for a file. An SVG is text, which a model reads better than a picture of it. */
export async function fitFile(file: File, labels: Labels): Promise<File> {
  const refuse = (label: string): never => {
    throw new Error(fill(label, { name: file.name }));
  };
  if (/^image\/(?!svg)/.test(file.type)) return fitPhoto(file).catch(() => refuse(labels.unreadableImage));
  return file.size > LARGEST_FILE_BYTES ? refuse(labels.cannotAttach) : file;
}

/** The file itself if any provider takes it as it is, and otherwise a smaller copy. Rejects if it cannot be read. */
async function fitPhoto(file: File): Promise<File> {
  const bitmap = await createImageBitmap(file); // Upright, by the camera's note.
  try {
    const scale = Math.min(1, LONGEST_SIDE / Math.max(bitmap.width, bitmap.height));
    if (scale === 1 && file.size <= LARGEST_BYTES && isImage(file)) return file;
    const [width, height] = [Math.round(bitmap.width * scale), Math.round(bitmap.height * scale)];
    const canvas = new OffscreenCanvas(Math.max(width, 1), Math.max(height, 1));
    const pen = canvas.getContext("2d") as OffscreenCanvasRenderingContext2D;
    pen.imageSmoothingQuality = "high";
    pen.drawImage(bitmap, 0, 0, canvas.width, canvas.height);

    // A screenshot's text stays sharper in a PNG.
    let blob = file.type === "image/png" ? await canvas.convertToBlob() : undefined;
    if (!blob || blob.size > LARGEST_BYTES) {
      // A JPEG would show what is transparent as black.
      Object.assign(pen, { globalCompositeOperation: "destination-over", fillStyle: "#fff" });
      pen.fillRect(0, 0, canvas.width, canvas.height);
      blob = await canvas.convertToBlob({ type: "image/jpeg", quality: 0.85 });
    }
    return new File([blob], file.name, { type: blob.type });
  } finally {
    bitmap.close();
  }
}
