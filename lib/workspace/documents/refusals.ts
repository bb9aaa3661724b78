// The limits, and the errors that say why a document cannot be read. A message follows the file's name.
import { AgentError, messageOf } from "../../core/values/errors.js";
import { latin1 } from "./kind.js";

export const MB = 1024 * 1024;
export const MAX_DOCUMENT_BYTES = 100 * MB;
export const MAX_UNPACKED_BYTES = 500 * MB;

export const refusal = (why: string): AgentError => new AgentError("invalid_input", why);
export const damaged = (how: string): AgentError => refusal(`The file is damaged: ${how.replace(/\.$/, "")}.`);
export const encrypted = (): AgentError =>
  refusal("The file is encrypted with a password. Ask for a copy that is saved without one.");
export const tooLarge = (): AgentError => refusal(`The file is too large: the limit is ${MAX_DOCUMENT_BYTES / MB} MB.`);
export const unpacksTooFar = (limit: number): AgentError =>
  refusal(`The file is too large: it unpacks to more than the limit of ${limit / MB} MB.`);
export const oldFormat = (ending: string): AgentError =>
  new AgentError(
    "unsupported",
    `The file is in the old .${ending} format. Ask for a copy saved as .${ending}x or PDF.`,
  );

const OPEN_DOCUMENT = /^PK.{28}mimetypeapplication\/vnd\.oasis\.opendocument\.(text|spreadsheet|presentation)/s;

/** The refusal of a file in LibreOffice's own formats, if this is one. */
export function openDocument(bytes: Uint8Array): AgentError | undefined {
  const type = OPEN_DOCUMENT.exec(latin1(bytes, 0, 100))?.[1];
  if (!type) return undefined;
  const ending = type === "text" ? "docx" : type === "spreadsheet" ? "xlsx" : "pptx";
  return new AgentError(
    "unsupported",
    `The file is in the OpenDocument format. Ask for a copy saved as .${ending} or PDF.`,
  );
}

/** The same error, with the file's name. */
export function about(name: string, cause: unknown): AgentError {
  const code = cause instanceof AgentError ? cause.code : "unexpected";
  return new AgentError(code, `Cannot read "${name}". ${messageOf(cause)}`, { cause });
}
