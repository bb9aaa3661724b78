import { isObject, typeOf } from "../values/json.js";

/**
 * Whether `value` surely fits a JSON Schema, going by the keywords that most tools use. `false` only means that the
 * full validator must decide, so a page whose calls are plain and valid never loads it.
 */
export function surelyFits(schema: unknown, value: unknown): boolean {
  if (!isObject(schema)) return schema === true;
  for (const keyword in schema) if (!obeys(keyword, schema[keyword], schema, value)) return false;
  return true;
}

function obeys(keyword: string, rule: unknown, { properties }: Record<string, unknown>, value: unknown): boolean {
  switch (keyword) {
    case "type":
      return Array.isArray(rule) ? rule.some((type) => hasType(value, type)) : hasType(value, rule);
    case "enum":
      return Array.isArray(rule) && rule.includes(value);
    case "minimum":
      return typeof value === "number" && value >= (rule as number);
    case "maximum":
      return typeof value === "number" && value <= (rule as number);
    case "items":
      return Array.isArray(value) && value.every((item) => surelyFits(rule, item));
    case "required":
      return isObject(value) && Array.isArray(rule) && rule.every((key) => Object.hasOwn(value, key));
    case "properties":
      return (
        isObject(value) && Object.keys(value).every((key) => !lists(rule, key) || surelyFits(rule[key], value[key]))
      );
    case "additionalProperties":
      return (
        isObject(value) && Object.keys(value).every((key) => lists(properties, key) || surelyFits(rule, value[key]))
      );
    default:
      return ["description", "title", "default", "examples", "$schema"].includes(keyword);
  }
}

function lists(properties: unknown, key: string): properties is Record<string, unknown> {
  return isObject(properties) && Object.hasOwn(properties, key);
}

function hasType(value: unknown, type: unknown): boolean {
  return type === "integer" ? Number.isInteger(value) : type === typeOf(value);
}
