import type { Tokenizer } from "../engine.js";
import type { Scope } from "../scope/scope.js";
import type { Message } from "../values/message.js";
import { loadCl100k } from "./cl100k.js";
import { textAndExtra } from "./estimate.js";
import type { Count } from "./plan.js";

let cl100k: Tokenizer | undefined;

/** Each tokenizer's counts, since a message is weighed again at every step. */
const counts = new WeakMap<Tokenizer, WeakMap<Message, number>>();

/** Counts with the agent's tokenizer, or the engine's, or else cl100k_base. */
export function tokenCounter({ blueprint, engine }: Scope): Count {
  return async (message) => {
    let tokenizer = blueprint.tokenizer ?? engine.tokenizer;
    if (!tokenizer) tokenizer = cl100k ??= await loadCl100k();
    const known = counts.get(tokenizer) ?? new WeakMap<Message, number>();
    counts.set(tokenizer, known);
    if (!known.has(message)) {
      const [text, extra] = textAndExtra(message);
      known.set(message, extra + (await tokenizer(text)));
    }
    return known.get(message) as number;
  };
}
