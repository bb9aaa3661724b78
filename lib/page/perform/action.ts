// This folder takes one action from the model's call to its result: in order, with approval, at most once, and across
// the page load that it may cause. `performer.ts` holds the whole path.
import type { JsonObject } from "../../core/values/json.js";
import type { PageLabels } from "../options.js";
import type { Sight } from "../see/sight.js";

/** Why an action is asked about every time. `secret` is a field that the person must fill in. */
export type Consequence =
  { readonly kind: "confirm" | "secret" } | { readonly kind: "submit" | "leave" | "open"; readonly url: string };

/** What it takes to plan an action. */
export interface Scene extends Sight {
  readonly labels: PageLabels;
  readonly signal: AbortSignal;
}

/** What a call would do on the page as it is now. */
export interface Action {
  /** For the person, naming the target. */
  readonly title: string;
  /** What the call's card shows. Default: the title. */
  readonly subject?: string;
  readonly target?: Element;
  readonly consequence?: Consequence;
  /** What "always" covers: the actions that have the same one. Default: the built-in actions. */
  readonly grant?: string;
  /** What the approval lists. Default: the call's input. */
  readonly fields?: JsonObject;
  /** `screen`: the result has what is then on the screen, and not what changed. */
  readonly shows?: "screen";
  /** Resolves to a sentence on what happened, or rejects with one on why not. */
  run(): Promise<string>;
}

/**
 * What every acting tool has. Its call may run again after a crash, since a checkpoint keeps it from acting again. It has
 * no timeout, since it may wait for the person, and each of its other waits has an end.
 */
export const ACTION = { idempotent: true, hasEffects: true, timeoutMs: Number.POSITIVE_INFINITY } as const;
