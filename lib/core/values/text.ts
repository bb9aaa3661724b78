// Cutting text, and the words of a prompt that are the same for hosted and local models.
import type { ModelRequest } from "../engine.js";
import type { JsonObject } from "./json.js";

/** The first `length` UTF-16 units of `text`, or one fewer where that would split a surrogate pair. */
export function head(text: string, length: number): string {
  return text.slice(0, (text.codePointAt(length - 1) ?? 0) > 0xffff ? length - 1 : length);
}

/** Cuts `text` to `length`, with a note that tells the model how much is missing. */
export function clip(text: string, length: number): string {
  if (text.length <= length) return text;
  const kept = head(text, length);
  return `${kept}\n[Truncated: ${text.length - kept.length} more characters]`;
}

/** Stands in for an image that is already in the history of a model without vision. */
export const IMAGE_OMITTED = "[image omitted]";

export const paragraphs = (...texts: (string | false | undefined)[]): string => texts.filter(Boolean).join("\n\n");

export function systemPrompt({ instructions, context }: Pick<ModelRequest, "instructions" | "context">): string {
  return paragraphs(instructions, context);
}

export function askForJson(schema: JsonObject): string {
  return `Give your final answer as only JSON that fits this schema: ${JSON.stringify(schema)}`;
}

/** Fills in the names in braces. */
export function fill(label: string, values: Readonly<Record<string, string | number>>): string {
  return label.replace(/\{(\w+)\}/g, (written, name: string) => String(values[name] ?? written));
}
