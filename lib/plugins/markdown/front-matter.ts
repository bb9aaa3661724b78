import { messageOf } from "../../core/values/errors.js";
import { isObject } from "../../core/values/json.js";
import { lazy } from "../../core/values/lazy.js";

const loadParse = lazy(() => import("yaml").then(({ parse }) => parse));

export interface Markdown {
  /** Every scalar is a string, so that `name: 404` stays text. */
  readonly fields: ReadonlyMap<string, unknown>;
  readonly body: string;
}

const MAX_FRONT_MATTER = 65_536;

/** A value that is meant as text, though YAML may refuse it: `Use when: x`, or `[file] [line]`. */
const LOOSE_VALUE = /^([\w-]+:)[ \t]+(?=[^\s[{"'|>]|(?:\[[^\]\n]*\]|"[^"\n]*")[ \t]+[^\s#])/gm;

/** Splits text with LF line ends into its front matter and its body. */
export async function parseMarkdown(source: string): Promise<Markdown> {
  const text = source.trim();
  const lines = text.split("\n");
  const isFence = (line = ""): boolean => line.trimEnd() === "---";
  const end = isFence(lines[0]) ? lines.findIndex((line, index) => index > 0 && isFence(line)) : -1;
  const header = lines.slice(1, Math.max(end, 0));
  // Prose between two rules is not front matter, and neither is a heading.
  const first = header.find((line) => /^\s*[^\s#]/.test(line));
  const isProse = first ? !/^\s*(["']?[\w-]+["']?\s*:(?!\/\/)|\{)/.test(first) : header.join("").trim();
  if (end < 0 || isProse) return { fields: new Map(), body: text };
  return {
    fields: await parseFields(header.join("\n")),
    body: lines
      .slice(end + 1)
      .join("\n")
      .replace(/^\n+/, ""),
  };
}

async function parseFields(header: string): Promise<Map<string, unknown>> {
  if (header.length > MAX_FRONT_MATTER) throw new Error(`Its front matter is over ${MAX_FRONT_MATTER} characters.`);
  const parse = await loadParse();
  // The first line stands for the fence, so that an error gives the file's own line number.
  const read = (yaml: string): Map<string, unknown> => {
    const fields: unknown = parse(`\n${yaml}`, { schema: "failsafe", logLevel: "error" }) ?? {};
    if (!isObject(fields)) throw new Error('each line should read "key: value"');
    return new Map(Object.entries(fields).map(([key, value]) => [key.toLowerCase(), value]));
  };
  try {
    return read(header);
  } catch (cause) {
    try {
      // YAML wants a plain space after a key, where people type none, or paste a no-break one.
      const spaced = header.replaceAll("\u00a0", " ").replace(/^([\w-]+:)(?=\S)/gm, "$1 ");
      return read(spaced.replace(LOOSE_VALUE, "$1 >-\n "));
    } catch {
      throw new Error(`Its front matter is not valid YAML: ${messageOf(cause).split(":\n")[0]}.`, { cause });
    }
  }
}

/** A field as one line, or `undefined` if it is missing or empty. */
export function textField({ fields }: Markdown, key: string): string | undefined {
  const value = fields.get(key) ?? "";
  if (typeof value !== "string") throw new Error(`Its "${key}" must be text. Put it in quotes.`);
  return value.replace(/\s+/g, " ").trim() || undefined;
}

/** A field that is a list, or text with commas. */
export function listField({ fields }: Markdown, key: string): string[] {
  const value = fields.get(key) ?? [];
  const items: unknown = typeof value === "string" ? value.split(",") : value;
  if (!Array.isArray(items) || items.some((item) => typeof item !== "string")) {
    throw new Error(`Its "${key}" must be a list of words or phrases.`);
  }
  return items.map((item: string) => item.trim()).filter(Boolean);
}
