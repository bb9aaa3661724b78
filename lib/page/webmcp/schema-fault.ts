// The browser takes any JSON for a schema, and a provider refuses the whole request for one that is malformed.
import { isObject, isTooDeep, type JsonObject } from "../../core/values/json.js";

const TYPES: unknown[] = ["object", "array", "string", "number", "integer", "boolean", "null"];
const HOLD_NAMED_SCHEMAS = ["properties", "patternProperties", "$defs", "definitions"];
const HOLD_LISTED_SCHEMAS = ["anyOf", "oneOf", "allOf", "prefixItems"];
const HOLD_ONE_SCHEMA = ["items", "additionalProperties", "not", "if", "then", "else"];

/** What makes a tool's input schema unusable, if anything does. */
export function faultIn(root: JsonObject): string | undefined {
  if (!isObject(root) || (root.type ?? "object") !== "object") return "it does not describe an object";
  if (isTooDeep(root)) return "it is nested too deeply";

  function faultsIn(schema: unknown): string[] {
    if (typeof schema === "boolean") return [];
    if (!isObject(schema)) return [`${JSON.stringify(schema)} is not a schema`];
    return Object.entries(schema).flatMap(([keyword, value]) =>
      isValid(root, keyword, value) ? schemasIn(keyword, value).flatMap(faultsIn) : `its "${keyword}" is not valid`,
    );
  }
  return faultsIn(root)[0];
}

function schemasIn(keyword: string, value: unknown): unknown[] {
  if (HOLD_NAMED_SCHEMAS.includes(keyword)) return Object.values(value as object);
  return HOLD_LISTED_SCHEMAS.includes(keyword) || HOLD_ONE_SCHEMA.includes(keyword) ? [value].flat() : [];
}

function isValid(root: JsonObject, keyword: string, value: unknown): boolean {
  if (HOLD_NAMED_SCHEMAS.includes(keyword)) return isObject(value);
  if ([...HOLD_LISTED_SCHEMAS, "required", "enum"].includes(keyword)) return Array.isArray(value);
  if (/^(min|max)(imum|Length|Items)$/.test(keyword)) return typeof value === "number";
  if (keyword === "type") return [value].flat().every((type) => TYPES.includes(type));
  try {
    if (keyword === "pattern") return !!new RegExp(value as string, "u");
    if (keyword === "$ref") return resolves(root, value as string);
  } catch {
    return false;
  }
  // The core would take it for a schema library's.
  return keyword !== "~standard";
}

function resolves(root: JsonObject, reference: string): boolean {
  const [start, ...steps] = decodeURIComponent(reference).split("/");
  const follow = (at: unknown, step: string): unknown => Object(at)[step.replaceAll("~1", "/").replaceAll("~0", "~")];
  return start === "#" && steps.reduce(follow, root) !== undefined;
}
