import type { ModelRequest } from "../../../core/engine.js";
import { isBlank } from "../../../core/values/message.js";
import { askForJson, paragraphs } from "../../../core/values/text.js";
import type { Facts } from "../../facts/facts.js";

/** For a schema that the provider cannot enforce: the request asks for it in words, and the run checks the answer. */
export function askInWords(request: ModelRequest): ModelRequest {
  const { output, context } = request;
  if (!output) return request;
  return { ...request, output: undefined, context: paragraphs(context, askForJson(output)) };
}

/** For a provider that takes tools or a schema but not both: tools until an answer is invalid, and then the schema. */
function toolsOrSchema(request: ModelRequest): ModelRequest {
  if (!request.output || !request.tools.length) return request;
  const [reply, last] = request.messages.slice(-2);
  const wasInvalid = last?.role === "user" && last.source === "correction" && reply && !isBlank(reply);
  return wasInvalid ? { ...request, tools: [] } : askInWords(request);
}

/** The request with its schema where the server can enforce it, and otherwise in words. */
export function placeSchema(request: ModelRequest, { outputSchema }: Facts): ModelRequest {
  return outputSchema === "always" ? request : outputSchema === "never" ? askInWords(request) : toolsOrSchema(request);
}
