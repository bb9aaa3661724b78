// This folder reads schemas: any Standard Schema, such as zod's, and plain JSON Schema. It gives their JSON form for
// the model, their types for TypeScript, and a verdict on a value.
import { AgentError, messageOf } from "../values/errors.js";
import { isObject, type JsonObject, toJson } from "../values/json.js";
import { lazy } from "../values/lazy.js";
import { surelyFits } from "./quick-check.js";

const loadValidator = lazy(() => import("./validator.js"));

export interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}
type Verdict<T> = { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

/** The part of https://standardschema.dev that is used here. */
interface StandardSchema<T = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => Verdict<T> | Promise<Verdict<T>>;
    readonly jsonSchema: { readonly input: (options: { readonly target: string }) => Record<string, unknown> };
    readonly types?: { readonly output: T } | undefined;
  };
}

/**
 * A Standard Schema with JSON Schema output, such as zod's, or plain JSON Schema. A library without that output, such
 * as valibot or zod/mini, needs its converter: see "Schema libraries" in docs/tools.md.
 */
export type Schema = StandardSchema | { readonly [keyword: string]: unknown; readonly "~standard"?: never };

/** The type of the values that a schema accepts. */
export type Infer<S> = S extends { readonly "~standard": infer Standard }
  ? Standard extends { readonly types?: { readonly output: infer T } | undefined }
    ? unknown extends T
      ? Validated<S>
      : T
    : unknown
  : S extends { enum: readonly (infer Member)[] }
    ? Member
    : S extends { type: "array"; items: infer Item }
      ? Infer<Item>[]
      : S extends { properties: infer Fields }
        ? InferFields<Fields, S extends { required: readonly (infer Key)[] } ? Key : never>
        : S extends { type: infer Name extends keyof Primitives }
          ? Primitives[Name]
          : unknown;

/** The same before any defaults and transforms, which is how a model writes it. */
export type InferWritten<S> = S extends {
  readonly "~standard": { readonly types?: { readonly input: infer T } | undefined };
}
  ? T
  : Infer<S>;

/** Only for a schema that declares no types: this match is too deep for TypeScript 5 on an arktype schema. */
type Validated<S> = S extends StandardSchema<infer T> ? T : unknown;

type InferFields<Fields, Required> = { [Key in keyof Fields & Required]: Infer<Fields[Key]> } & {
  [Key in Exclude<keyof Fields, Required>]?: Infer<Fields[Key]>;
};

interface Primitives {
  string: string;
  number: number;
  integer: number;
  boolean: boolean;
  null: null;
  array: unknown[];
  object: Record<string, unknown>;
}

const standardOf = (schema: Schema): StandardSchema["~standard"] | undefined =>
  (schema as Partial<StandardSchema>)["~standard"];

/** `owner` names the schema in errors. */
export function toJsonSchema(schema: Schema, owner: string): JsonObject {
  try {
    const standard = standardOf(schema);
    const json = standard ? standard.jsonSchema?.input({ target: "draft-2020-12" }) : schema;
    if (!isObject(json)) throw new Error("use plain JSON Schema, or a library that writes it, such as zod 4.2+");
    const { $schema: _dialect, ...keywords } = json;
    return toJson(keywords) as JsonObject;
  } catch (cause) {
    throw new AgentError("invalid_config", `The schema of ${owner} is unusable: ${messageOf(cause)}`, { cause });
  }
}

/** Resolves to the parsed value, or to its problems in words for the model. `value` itself is never handed on. */
export async function validate(schema: Schema, value: unknown): Promise<{ value?: unknown; problems?: string }> {
  const copy = toJson(value);
  const verdict = await (standardOf(schema)?.validate(copy) ?? validatePlain(schema, copy));
  if (!verdict.issues) return verdict;
  const lines = verdict.issues.slice(0, 10).map(({ path, message }) => {
    const place = path?.map((step) => String(isObject(step) ? step.key : step)).join(".");
    return place ? `${place}: ${message}` : message;
  });
  return { problems: lines.join("\n") };
}

async function validatePlain(schema: Schema, value: unknown): Promise<Verdict<unknown>> {
  const issues = surelyFits(schema, value) ? [] : (await loadValidator()).findIssues(schema, value);
  return issues.length ? { issues } : { value };
}
