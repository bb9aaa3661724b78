import type { Json } from "../../core/values/json.js";
import { JsonFinder } from "./json-finder.js";

/** A `T` that is still being written: any field may be missing, any list short, and any string cut off. */
export type PartialOf<T> = T extends string
  ? string
  : T extends readonly (infer Item)[]
    ? readonly PartialOf<Item>[]
    : T extends object
      ? { readonly [Key in keyof T]?: PartialOf<T[Key]> }
      : T;

export interface PartialJson<Value> {
  /** Adds the next piece of text. Nothing is parsed until `value` is read. */
  push(text: string): void;
  /** The value so far, which no schema has checked. It is frozen, and shares its finished parts with earlier ones. */
  readonly value: Value | undefined;
}

/** Reads JSON as it streams, in linear time: a call's `tool_input_delta`s, or the `text_delta`s of typed output. */
export function partialJson(): PartialJson<Json>;
export function partialJson<T>(): PartialJson<PartialOf<T>>;
export function partialJson(): PartialJson<unknown> {
  const finder = new JsonFinder();
  let unread = "";
  return {
    push(text) {
      unread += text;
    },
    get value() {
      finder.read(unread);
      unread = "";
      return finder.value;
    },
  };
}
