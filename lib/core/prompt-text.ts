// How a prompt is put in words, the same for hosted and local models.
import type { ModelRequest } from "./engine.js";
import type { JsonObject } from "./json.js";

/** Stands in for an image that is already in the history of a model without vision. */
export const IMAGE_OMITTED = "[image omitted]";

export const paragraphs = (...texts: (string | false | undefined)[]): string => texts.filter(Boolean).join("\n\n");

export function systemPrompt({ instructions, context }: Pick<ModelRequest, "instructions" | "context">): string {
  return paragraphs(instructions, context);
}

export function askForJson(schema: JsonObject): string {
  return `Give your final answer as only JSON that fits this schema: ${JSON.stringify(schema)}`;
}
