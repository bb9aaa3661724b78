import { AgentError } from "../../core/values/errors.js";
import type { Picture } from "./protocol.js";

/** In pixels. Providers scale a larger picture down to about this. */
export const LONGEST_SIDE = 1568;

export const hasCanvas = (): boolean => typeof OffscreenCanvas !== "undefined";

export async function toJpeg(canvas: OffscreenCanvas): Promise<Picture> {
  const blob = await canvas.convertToBlob({ type: "image/jpeg", quality: 0.85 });
  return { mediaType: blob.type, bytes: new Uint8Array(await blob.arrayBuffer()) };
}

/** Makes an image fit every provider. It takes a browser's decoders. */
export async function shrink(bytes: Uint8Array): Promise<Picture> {
  if (!hasCanvas()) {
    const limits = "Models take PNG, JPEG, GIF and WebP of up to 3.75 MB and 8,000 pixels a side.";
    throw new AgentError(
      "unsupported",
      `The image is too large or in another format, and only a browser can convert it. ${limits}`,
    );
  }
  const bitmap = await createImageBitmap(new Blob([bytes as Uint8Array<ArrayBuffer>])).catch(() => {
    throw new AgentError("unsupported", "The image is damaged, or in a format that this browser cannot decode.");
  });
  const scale = Math.min(1, LONGEST_SIDE / Math.max(bitmap.width, bitmap.height));
  const canvas = new OffscreenCanvas(Math.ceil(bitmap.width * scale), Math.ceil(bitmap.height * scale));
  const context = canvas.getContext("2d") as OffscreenCanvasRenderingContext2D;
  // JPEG has no transparency, and would show it as black.
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.imageSmoothingQuality = "high";
  context.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  bitmap.close();
  return toJpeg(canvas);
}
