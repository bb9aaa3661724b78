import type { ModelRequest } from "../../core/engine.js";
import type { JsonObject } from "../../core/json.js";
import { askInWords, toolsOrSchema } from "../http/output.js";
import type { Target } from "../http/protocol.js";
import { closedSchema, remembered, toolSchema } from "../http/schema.js";

interface OutputFormat {
  readonly name: string;
  readonly schema: JsonObject;
  readonly strict: boolean;
}

/** Servers that refuse a schema beside tools, or that then hold every reply to it, so that no tool can be called. */
const TOOLS_OR_SCHEMA = /(groq\.com|mistral\.ai|:11434)$/;

const parametersOf = remembered(toolSchema);
const strictOf = remembered((output) => {
  const closed = closedSchema(output);
  return closed?.hasOptionals ? undefined : closed?.schema;
});

/** The request with schemas that the server takes, and the format for its answer, if the server can be given one. */
export function adaptSchemas(
  asked: ModelRequest,
  { baseURL, model }: Target,
  hasStrictMode: boolean,
): { request: ModelRequest; format?: OutputFormat } {
  const tools = asked.tools.map((spec) => ({ ...spec, parameters: parametersOf(spec.parameters) }));
  let request: ModelRequest = { ...asked, tools };
  const strict = asked.output && strictOf(asked.output);
  // Most of Groq's models refuse a schema, and none streams with one. Unless it is strict, a miss is an HTTP error.
  const isGroq = baseURL.host.endsWith("groq.com");
  const isRefused = isGroq
    ? !strict || asked.stream || !model.includes("gpt-oss")
    : baseURL.host.endsWith("deepseek.com");
  // The root must be an object.
  if (isRefused || !(strict || asked.output?.type === "object")) request = askInWords(request);
  else if (TOOLS_OR_SCHEMA.test(baseURL.host)) request = toolsOrSchema(request);

  if (!request.output) return { request };
  const schema = (hasStrictMode || isGroq) && strict;
  return { request, format: { name: "answer", schema: schema || parametersOf(request.output), strict: !!schema } };
}
