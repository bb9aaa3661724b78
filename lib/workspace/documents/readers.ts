// "#readers" under Node and in dist/browser. See core/values/readers.ts.
import { AgentError } from "../../core/values/errors.js";
import type { Readers } from "../../core/values/readers.js";
import { documentKind, kindByName } from "./kind.js";
import { openDocument } from "./refusals.js";

export const readers: Readers = {
  async textOf(bytes, name, signal) {
    if (!documentKind(bytes, name)) {
      const { decodeFile, decodingNote } = await import("../encoding.js");
      const file = decodeFile(bytes);
      if (file) return { text: [decodingNote(file), file.text].filter(Boolean).join("\n") };
      if (!kindByName(name) && !openDocument(bytes)) {
        throw new AgentError("unsupported", `"${name}" is not text, an image, or a PDF, DOCX, XLSX or PPTX file.`);
      }
    }
    return (await import("./document.js")).readDocument(bytes, { name, signal });
  },
};
