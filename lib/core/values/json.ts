import { AgentError, messageOf } from "./errors.js";

export type Json = string | number | boolean | null | readonly Json[] | JsonObject;
export type JsonObject = { readonly [key: string]: Json };

/** Deeper values overflow the stack in validators and in structured cloning. */
export const MAX_JSON_DEPTH = 128;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** As JSON Schema names it, except that an integer is a `number`. */
export function typeOf(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}

export function isTooDeep(value: unknown, room: number = MAX_JSON_DEPTH): boolean {
  if (typeof value !== "object" || value === null) return false;
  return room === 0 || Object.values(value).some((child) => isTooDeep(child, room - 1));
}

/** A copy of `value` as it would read back from any store. Throws on cycles and bigints. */
export function toJson<T>(value: T): T {
  try {
    const text = JSON.stringify(value);
    return text && JSON.parse(text);
  } catch (cause) {
    throw new AgentError("invalid_input", `This is not JSON: ${messageOf(cause)}`, { cause });
  }
}

/** `undefined` if `text` is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A copy of JSON data with every string and key changed. */
export function mapStrings<Value>(value: Value, change: (text: string) => string): Value {
  if (typeof value === "string") return change(value) as Value;
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, change)) as Value;
  if (!isObject(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => [change(key), mapStrings(item, change)]);
  return Object.fromEntries(entries) as Value;
}
