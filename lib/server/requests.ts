// Reads what a client asks for. Only the fields that are named here get any further.
import type { Labels } from "../core/log/entry.js";
import type { Input } from "../core/values/input.js";
import { isObject, type Json, type JsonObject } from "../core/values/json.js";
import type { Command, Position } from "../remote/protocol.js";
import { refusal } from "./http.js";

const malformed = (what: string): Error => refusal(400, "invalid_input", `The request needs ${what}.`);

export function idIn(body: JsonObject, field: string, longest = 100): string {
  const value = body[field];
  if (typeof value === "string" && value && value.length <= longest) return value;
  throw malformed(`"${field}" as a string of at most ${longest} characters`);
}

export const optionalIdIn = (body: JsonObject, field: string): string | undefined =>
  body[field] === undefined ? undefined : idIn(body, field, 1000);

/** Its parts are checked as it is logged. */
export function inputIn({ input }: JsonObject): Input {
  // Such an address would be read on the server.
  if (Array.isArray(input) && input.some((part) => /^blob:/.test(Object(part).source)))
    throw malformed("its images as data");
  if (typeof input === "string" || Array.isArray(input)) return input as Input;
  throw malformed('"input" as a string or a list of parts');
}

export function commandIn(type: Command["type"], body: JsonObject): Command {
  const common = {
    runId: idIn(body, "runId"),
    tab: optionalIdIn(body, "tab"),
    stream: body.stream === false ? false : undefined,
  };
  if (type === "send") return { ...common, type, input: inputIn(body), output: outputIn(body) };
  if (type !== "answer") return { ...common, type };
  return { ...common, type, pendingId: idIn(body, "pendingId", 100_000), answer: body.answer ?? null };
}

/** Without its patterns, since a client's regular expression could stall the server. The client checks those itself. */
function outputIn({ output }: JsonObject): JsonObject | undefined {
  if (output === undefined) return undefined;
  if (!isObject(output)) throw malformed('"output" as a JSON Schema');
  const isPattern = (key: string, value: Json): boolean =>
    key === "patternProperties" ||
    (key === "pattern" && !isObject(value)) ||
    (key === "format" && typeof value === "string");
  return JSON.parse(JSON.stringify(output), (key, value) => (isPattern(key, value) ? undefined : value));
}

/** Their types are checked as they are logged. */
export const labelsIn = ({ title, tags, bookmarked }: JsonObject): Labels => ({ title, tags, bookmarked }) as Labels;

export function positionIn(query: URLSearchParams): Position {
  const length = Number(query.get("length"));
  if (!Number.isInteger(length) || length < 0 || length > 2 ** 30) throw malformed('"length" as a count of entries');
  return { length, at: Number(query.get("at")) };
}
