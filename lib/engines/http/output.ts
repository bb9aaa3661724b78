import type { ModelRequest } from "../../core/engine.js";
import { askForJson, paragraphs } from "../../core/prompt-text.js";

/** For a schema that the provider cannot enforce: the request asks for it in words, and the run checks the answer. */
export function askInWords(request: ModelRequest): ModelRequest {
  const { output, context } = request;
  if (!output) return request;
  return { ...request, output: undefined, context: paragraphs(context, askForJson(output)) };
}

/** For a provider that takes tools or a schema but not both: tools until an answer is invalid, and then the schema. */
export function toolsOrSchema(request: ModelRequest): ModelRequest {
  if (!request.output || !request.tools.length) return request;
  const last = request.messages.at(-1);
  return last?.role === "user" && last.source === "correction" ? { ...request, tools: [] } : askInWords(request);
}
