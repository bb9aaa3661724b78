import type { ModelRequest } from "../../core/engine.js";
import type { JsonObject } from "../../core/values/json.js";
import type { Facts } from "../facts/facts.js";
import { askInWords, placeSchema } from "../http/wire/output.js";
import { closedSchema, plainSchema, remembered, toolSchema } from "../http/wire/schema.js";

interface OutputFormat {
  readonly name: string;
  readonly schema: JsonObject;
  readonly strict: boolean;
}

const parametersOf = remembered(toolSchema);
const plainParametersOf = remembered((schema) => plainSchema(parametersOf(schema)));
const strictOf = remembered((output) => {
  const closed = closedSchema(output);
  return closed?.hasOptionals ? undefined : closed?.schema;
});

/** The request with schemas that the server takes, and the format for its answer, if the server can be given one. */
export function adaptSchemas(asked: ModelRequest, facts: Facts): { request: ModelRequest; format?: OutputFormat } {
  const adapted = facts.plainSchemas ? plainParametersOf : parametersOf;
  const tools = asked.tools.map((spec) => ({ ...spec, parameters: adapted(spec.parameters) }));
  const strict = asked.output && strictOf(asked.output);
  // The root must be an object.
  const fits = facts.outputSchema.startsWith("strict")
    ? strict && !asked.stream
    : strict || asked.output?.type === "object";
  const request = fits ? placeSchema({ ...asked, tools }, facts) : askInWords({ ...asked, tools });

  if (!request.output) return { request };
  const schema = facts.strictSchemas && strict;
  return { request, format: { name: "answer", schema: schema || parametersOf(request.output), strict: !!schema } };
}
