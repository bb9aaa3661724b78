import { isObject } from "./json.js";

/**
 * Whether `value` surely fits a JSON Schema, going by the keywords that most tools use. `false` only means that the
 * full validator must decide, so a page whose calls are plain and valid never loads it.
 */
export function surelyFits(schema: unknown, value: unknown): boolean {
  if (!isObject(schema)) return schema === true;
  const fields = isObject(value) ? value : undefined;
  const entries = Object.entries(fields ?? {});
  const properties = isObject(schema.properties) ? schema.properties : {};
  const isListed = (key: string): boolean => Object.hasOwn(properties, key);

  return Object.entries(schema).every(([keyword, rule]) => {
    switch (keyword) {
      case "type":
        return [rule].flat().some((type) => type === typeOf(value) || (type === "integer" && Number.isInteger(value)));
      case "enum":
        return Array.isArray(rule) && rule.includes(value);
      case "minimum":
        return typeof value === "number" && value >= (rule as number);
      case "maximum":
        return typeof value === "number" && value <= (rule as number);
      case "items":
        return Array.isArray(value) && value.every((item) => surelyFits(rule, item));
      case "required":
        return fields && Array.isArray(rule) && rule.every((key) => Object.hasOwn(fields, key));
      case "properties":
        return fields && entries.every(([key, field]) => !isListed(key) || surelyFits(properties[key], field));
      case "additionalProperties":
        return fields && entries.every(([key, field]) => isListed(key) || surelyFits(rule, field));
      default:
        return ["description", "title", "default", "examples", "$schema"].includes(keyword);
    }
  });
}

function typeOf(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}
