import { AgentError } from "../../core/values/errors.js";
import { decodeFile, decodingNote } from "../encoding.js";
import { documentKind, readDocument } from "./document.js";
import { kindByName } from "./kind.js";

/** The text that stands for a file in a message. */
export async function readAttachment(bytes: Uint8Array, name: string): Promise<string> {
  const file = documentKind(bytes, name) ? undefined : decodeFile(bytes);
  if (file) return [decodingNote(file), file.text].filter(Boolean).join("\n");
  if (!documentKind(bytes, name) && !kindByName(name)) {
    throw new AgentError("unsupported", `"${name}" is not text, an image, or a PDF, DOCX, XLSX or PPTX file.`);
  }
  const { text, isScanned } = await readDocument(bytes, { name });
  if (isScanned) throw new AgentError("unsupported", `"${name}" is a scan, and has no text.`);
  return text;
}
