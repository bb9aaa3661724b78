import type { ModelRequest } from "../../core/engine.js";

/** For a schema that the provider cannot enforce: the request asks for it in words, and the run checks the answer. */
export function askInWords(request: ModelRequest): ModelRequest {
  const { output, context } = request;
  if (!output) return request;
  const words = `Give your final answer as only JSON that fits this schema: ${JSON.stringify(output)}`;
  return { ...request, output: undefined, context: context ? `${context}\n\n${words}` : words };
}

/** For a provider that takes tools or a schema but not both: tools until an answer is invalid, and then the schema. */
export function toolsOrSchema(request: ModelRequest): ModelRequest {
  if (!request.output || !request.tools.length) return request;
  const last = request.messages.at(-1);
  return last?.role === "user" && last.source === "correction" ? { ...request, tools: [] } : askInWords(request);
}
