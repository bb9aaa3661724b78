// Repairs arguments that failed their schema, where a value can mean only one thing.

import { formsOf, typesOf } from "../schema/references.js";
import { isObject, isTooDeep, type Json, type JsonObject, parseJson, typeOf } from "../values/json.js";
import { roundedNumberIn } from "../values/numbers.js";

/** As Python writes them, which is how some servers pass them on. */
const CONSTANTS = new Map<string, Json>(Object.entries({ True: true, False: false, None: null }));

/** `input` with each value of the wrong type converted, and `null` left out where a field is optional. */
export function repairInput(root: JsonObject, input: JsonObject): JsonObject {
  function repair(schemas: unknown[], written: Json): Json {
    const forms = formsOf(root, schemas);
    const value = converted(written, typesOf(forms.filter((form) => !isOtherWord(form, written))));
    if (Array.isArray(value)) {
      const itemOf = ({ prefixItems, items }: JsonObject, index: number): unknown =>
        (prefixItems as Json[] | undefined)?.[index] ?? (Array.isArray(items) ? items[index] : items);
      return value.map((item, index) =>
        repair(
          forms.map((form) => itemOf(form, index)),
          item,
        ),
      );
    }
    return isObject(value) ? repairFields(forms, value as JsonObject) : value;
  }

  function repairFields(forms: readonly JsonObject[], object: JsonObject): JsonObject {
    const possible = forms.filter((form) => !isRuledOut(form, object));
    const fields = Object.entries(object).flatMap(([key, value]): [string, Json][] => {
      const schemas = possible.map((form) => fieldOf(form, key) ?? form.additionalProperties);
      const types = typesOf(formsOf(root, schemas));
      const isOptional = !possible.some(({ required }) => Array.isArray(required) && required.includes(key));
      const isUnset = value === null && isOptional && types.size > 0 && !types.has("null");
      return isUnset ? [] : [[key, repair(schemas, value)]];
    });
    return Object.fromEntries(fields);
  }

  const repaired = repair([root], input) as JsonObject;
  return isTooDeep(repaired) ? input : repaired;
}

function fieldOf({ properties }: JsonObject, key: string): unknown {
  return isObject(properties) && Object.hasOwn(properties, key) ? properties[key] : undefined;
}

/** Whether `form` is the branch of a union for another kind of object. */
function isRuledOut(form: JsonObject, object: JsonObject): boolean {
  return Object.entries(object).some(([key, value]) => {
    const field = fieldOf(form, key);
    return isObject(field) && typeof field.const === "string" && typeof value === "string" && field.const !== value;
  });
}

/** Whether `form` allows only certain strings, such as "all" beside a number, and `value` is another. */
function isOtherWord(form: JsonObject, value: Json): boolean {
  const words = "const" in form ? [form.const] : form.enum;
  return (
    typeof value === "string" &&
    Array.isArray(words) &&
    words.every((word) => typeof word === "string" && word !== value)
  );
}

function converted(value: Json, types: ReadonlySet<string>): Json {
  if (!types.size || types.has(typeOf(value))) return value;
  // Of any other number the spelling is lost, and 1.10 is not "1.1".
  if (Number.isSafeInteger(value) || typeof value === "boolean") return types.has("string") ? String(value) : value;
  if (typeof value !== "string") return value;
  const meant = CONSTANTS.has(value) ? CONSTANTS.get(value) : (parseJson(value) as Json | undefined);
  return meant !== undefined && types.has(typeOf(meant)) && !isTooDeep(meant) && !roundedNumberIn(value)
    ? meant
    : value;
}
