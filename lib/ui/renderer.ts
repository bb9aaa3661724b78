import type { ReactNode } from "react";
import type { Progress } from "../core/values/events.js";
import type { Json, JsonObject } from "../core/values/json.js";
import type { ToolMessage } from "../core/values/message.js";
import type { Pending } from "../core/values/question.js";
import type { PartialOf } from "../sessions/watch/partial.js";

interface Types {
  readonly input: unknown;
  readonly details: unknown;
}

type Carried<T> = { [Key in keyof T]-?: Key extends `~tool ${string}` ? NonNullable<T[Key]> : never }[keyof T];
type TypesOf<T> = [Carried<T>] extends [never] ? { input: JsonObject; details: Json } : Extract<Carried<T>, Types>;

/** How a call of the tool `T` stands. Until the input has passed the tool's schema, any part of it may be missing. */
export type ToolView<T = unknown> = {
  readonly progress?: Progress;
  /** What the tool has asked, while it waits for `answer`. */
  readonly question?: Pending;
  readonly result?: Omit<ToolMessage, "details"> & { readonly details?: TypesOf<T>["details"] };
  answer(value: Json): void;
} & (
  | { readonly status: "preparing" | "failed"; readonly input: PartialOf<TypesOf<T>["input"]> }
  | { readonly status: "waiting" | "running" | "done"; readonly input: TypesOf<T>["input"] }
);

/** Takes the place of a tool's card, and of the form for its questions. Approvals keep the chat's own card. */
export interface Renderer {
  /** The tool's name. */
  readonly name: string;
  /** Runs as the body of a component, so it may use hooks. */
  readonly render: (view: ToolView) => ReactNode;
}

/** Makes a renderer whose view has the tool's types. */
export function renderer<T extends { readonly name: string }>(
  { name }: T,
  render: (view: ToolView<T>) => ReactNode,
): Renderer {
  return { name, render: render as Renderer["render"] };
}
