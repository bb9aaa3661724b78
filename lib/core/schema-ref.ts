import { isObject, type JsonObject } from "./json.js";

/** What a `$ref` within a schema points at, or `undefined`. */
export function resolveRef(root: JsonObject | undefined, ref: unknown): JsonObject | undefined {
  const [, base, pointer = ""] = (typeof ref === "string" && /^([^#]*)#?(\/.*)?$/s.exec(ref)) || [];
  if (base === undefined || (base && base !== root?.$id)) return undefined;
  let node: unknown = root;
  for (const key of pointer.split("/").slice(1).map(decodeStep)) {
    node = node && Object.hasOwn(node, key) && node[key as keyof object];
  }
  return isObject(node) ? (node as JsonObject) : undefined;
}

/** A step of a JSON pointer in a URL. Some libraries leave a `%` in it unescaped. */
function decodeStep(step: string): string {
  const untilde = (text: string): string => text.replaceAll("~1", "/").replaceAll("~0", "~");
  try {
    return untilde(decodeURIComponent(step));
  } catch {
    return untilde(step);
  }
}
