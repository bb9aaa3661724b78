import { readers } from "#readers";
import { AgentError } from "../../core/values/errors.js";
import { documentKind } from "../../workspace/documents/kind.js";
import { decode } from "./charset.js";
import type { Download } from "./download.js";

export interface Reading {
  readonly title?: string;
  readonly text: string;
  /** A line for the model, on why the text may be wrong. */
  readonly warning?: string;
}

const HTML = /^(text\/html|application\/xhtml\+xml)$/;
const TEXT = /^text\/|[/+-](json|ndjson|xml|javascript|ecmascript|yaml|toml|sh|sql)$/;
const UNKNOWN = /^$|\/octet-stream$/;

/** A download as text for a model: HTML as Markdown, a document by its reader, and other text as it is. */
export async function read({ url, contentType, bytes, truncated }: Download, signal?: AbortSignal): Promise<Reading> {
  // Servers often give a document the wrong type, so its content decides.
  if (documentKind(bytes, new URL(url).pathname)) {
    if (truncated) {
      const limit = `the limit of ${bytes.length} bytes (maxBytes)`;
      throw new AgentError("unsupported", `${url} is a document over ${limit}, and a part of one cannot be read.`);
    }
    const { text, isScanned } = await readers.textOf(bytes, url, signal);
    return {
      text,
      warning: isScanned ? "[This PDF is a scan. It has no text, and its pictures were not read.]" : undefined,
    };
  }
  const type = contentType.split(/[;,]/, 1).join().trim().toLowerCase();
  const mayBeText = HTML.test(type) || TEXT.test(type) || UNKNOWN.test(type);
  const decoded = mayBeText && (await decode(bytes, contentType, truncated));
  if (!decoded || (UNKNOWN.test(type) && decoded.text.includes("\0"))) {
    throw new AgentError("unsupported", `${url} is a binary file (${type || "of no stated type"}), not text.`);
  }
  const text = decoded.text.replace(/\r\n?/g, "\n");
  const isHtml = HTML.test(type) || (UNKNOWN.test(type) && /^\s*<(!doctype html|html)/i.test(text));
  const reading = isHtml ? (await import("./html/page.js")).readHtml(text, url) : { text };
  return { ...reading, warning: decoded.warning };
}
