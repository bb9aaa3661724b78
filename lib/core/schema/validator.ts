// The full validator, which loads only for input that the quick check cannot accept.
import { Validator } from "@cfworker/json-schema";
import type { Issue } from "./schema.js";

const validators = new WeakMap<object, Validator>();

/** Validates against any JSON Schema, with no code generation. */
export function findIssues(schema: object, value: unknown): Issue[] {
  // A copy, because the validator writes to its schema.
  const validator = validators.get(schema) ?? new Validator(bareCopy(schema), "2020-12", false);
  validators.set(schema, validator);
  return validator
    .validate(bareCopy(value))
    .errors.map(({ error, instanceLocation }) => ({ message: error, path: instanceLocation.split("/").slice(1) }));
}

/** The validator tests keys with `in`, so with a prototype every object would seem to have a "constructor". */
function bareCopy(value: unknown): object {
  return JSON.parse(JSON.stringify(value), (_, item) =>
    item && typeof item === "object" && !Array.isArray(item) ? Object.setPrototypeOf(item, null) : item,
  );
}
