import { AgentError } from "../../core/values/errors.js";
import { decode } from "./charset.js";
import type { Download } from "./download.js";

export interface Reading {
  readonly title?: string;
  readonly text: string;
}

const HTML = /^(text\/html|application\/xhtml\+xml)$/;
const TEXT = /^text\/|[/+-](json|ndjson|xml|javascript|ecmascript|yaml|toml|sh|sql)$/;
const UNKNOWN = /^$|\/octet-stream$/;

/** A download as text for a model: HTML as Markdown, and other text as it is. */
export async function read({ url, contentType, bytes, truncated }: Download): Promise<Reading> {
  const type = contentType.split(/[;,]/, 1).join().trim().toLowerCase();
  const mayBeText = HTML.test(type) || TEXT.test(type) || UNKNOWN.test(type);
  const text = mayBeText && decode(bytes, contentType, truncated).replace(/\r\n?/g, "\n");
  if (text === false || (UNKNOWN.test(type) && text.includes("\0"))) {
    throw new AgentError("unsupported", `${url} is a binary file (${type || "of no stated type"}), not text.`);
  }
  const isHtml = HTML.test(type) || (UNKNOWN.test(type) && /^\s*<(!doctype html|html)/i.test(text));
  return isHtml ? (await import("./html/page.js")).readHtml(text, url) : { text };
}
