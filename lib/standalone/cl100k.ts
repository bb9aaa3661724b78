import type { Tokenizer } from "../core/engine.js";
import { likelyTokensIn } from "../core/window/estimate.js";

/** An estimate, in place of 450 KB of tables. */
export const loadCl100k = async (): Promise<Tokenizer> => (text) => Math.ceil(likelyTokensIn(text));
