// What a person attaches, and the images that go back to the UI.
import { toContent } from "../../core/values/input.js";
import type { ContentPart, ImagePart } from "../../core/values/message.js";
import type { ShownMessage, StoredPart } from "./protocol.js";

/** Data parts are the app's own, and as in the SDK the model does not get them. */
export function contentOf({ parts }: ShownMessage): Promise<ContentPart[]> {
  const said = parts.filter(({ type }) => !type.startsWith("data-"));
  return toContent(
    said.map(({ type, text = "", url = "", mediaType = type, filename }) => {
      if (type === "text") return text;
      return mediaType.startsWith("image")
        ? { type: "image", source: url }
        : { type: "file", source: url, name: filename };
    }),
  );
}

export function toFilePart({ source }: ImagePart): StoredPart & { type: "file" } {
  return { type: "file", url: source, mediaType: /^data:([^;,]+)/.exec(source)?.[1] ?? "image/*" };
}
