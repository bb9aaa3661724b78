// Takes the place of `cl100k.ts` in the standalone build, which has no room for its 450 KB.
import type { Tokenizer } from "../engine.js";
import { likelyTokensIn } from "./estimate.js";

export const loadCl100k = async (): Promise<Tokenizer> => (text) => Math.ceil(likelyTokensIn(text));
