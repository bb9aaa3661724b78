// Types for UI code: a call, a result or a pending item, by the name of its tool.
import type { ToolCall, ToolMessage } from "../values/message.js";
import type { Pending } from "../values/question.js";

type TypesOf<Tools> = Tools extends unknown
  ? {
      [Key in keyof Tools]-?: Key extends `~tool ${infer Name}` ? NonNullable<Tools[Key]> & { name: Name } : never;
    }[keyof Tools]
  : never;

type Narrowed<Item, Types> = Types extends { name: infer Name; input: infer Input; details: infer Details }
  ? Item extends ToolMessage
    ? Item & { readonly name: Name; readonly details?: Details }
    : Item extends ToolCall | Pending
      ? Item & { readonly name: Name; readonly input: Input }
      : never
  : never;

/** Tells whether a call, a result or a pending item is for the tool of that name, and gives it that tool's types. */
type ToolGuard<Types extends { name: string }> = <Item extends object, Name extends Types["name"]>(
  item: Item,
  name: Name,
) => item is Narrowed<Item, Extract<Types, { name: Name }>> & Item;

/** A call's `input` is as the model wrote it, and may yet fail the schema. A pending item's has passed it. */
export function toolGuard<const Tools extends readonly { readonly name: string }[]>(
  _tools: Tools,
): ToolGuard<TypesOf<Tools[number]> & { name: string }> {
  const guard = (item: { type?: string; name?: string; error?: string }, name: string): boolean =>
    item.name === name && item.type !== "provider_tool" && !(item.type === "tool_call" && item.error);
  return guard as never;
}
