import type { CallToolResult, ContentBlock } from "@modelcontextprotocol/client";
import type { ToolResult } from "../../core/tool.js";
import type { ImageInput } from "../../core/values/input.js";
import { isObject, parseJson } from "../../core/values/json.js";

/** @internal */
export function toToolResult({ content = [], structuredContent, isError }: CallToolResult): ToolResult {
  const parts = content.map(toPart);
  if (structuredContent !== undefined && !parts.some((part) => repeats(part, structuredContent))) {
    parts.push(JSON.stringify(structuredContent));
  }
  // Neighbouring text parts reach the model with nothing between them.
  const spaced = parts.map((part, i) => (typeof part === "string" && i < parts.length - 1 ? `${part}\n` : part));
  return {
    content: spaced.length ? spaced : isError ? "The tool failed, and gave no reason." : "",
    details: structuredContent,
    error: isError ? "failed" : undefined,
  };
}

/** Most servers send a structured result as text too: as JSON, or as the plain value that they wrapped in `result`. */
function repeats(part: string | ImageInput, structured: unknown): boolean {
  if (typeof part !== "string") return false;
  const wrapped = isObject(structured) && Object.keys(structured).join() === "result";
  return typeof parseJson(part) === "object" || (wrapped && String(structured.result) === part);
}

function toPart(block: ContentBlock): string | ImageInput {
  switch (block.type) {
    case "text":
      return block.text;
    case "resource_link":
      return `${block.title ?? block.name}: ${block.uri}${block.description ? ` (${block.description})` : ""}`;
    case "resource": {
      const { resource } = block;
      return "text" in resource
        ? `${resource.uri}\n${resource.text}`
        : toMedia(resource.blob, resource.mimeType, resource.uri);
    }
    default:
      return toMedia(block.data, block.mimeType, block.type);
  }
}

/** A provider refuses a history with any other kind of data, so the model is only told that it was there. */
function toMedia(data: string, mediaType = "binary data", label: string): string | ImageInput {
  if (data && /^image\/(png|jpe?g|gif|webp)$/.test(mediaType)) return { type: "image", source: data, mediaType };
  return `[${label}: ${mediaType}, which cannot be shown]`;
}
