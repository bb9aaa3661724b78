import { notLoaded } from "./failure.js";
import { importTransformers, importXgrammar, installAdvice } from "./peers.js";

export type Transformers = typeof import("@huggingface/transformers");
export type Xgrammar = typeof import("@mlc-ai/web-xgrammar");

const missing = (name: string, cause: unknown, otherwise = ""): Error =>
  notLoaded(name, installAdvice(name) + otherwise, cause);

export async function loadTransformers(): Promise<Transformers> {
  try {
    const transformers = (await importTransformers()) as Transformers;
    // Some bundlers put an empty module in the place of a missing one.
    if (!transformers.env) throw new Error("The module is empty.");
    return transformers;
  } catch (error) {
    throw missing("@huggingface/transformers", error);
  }
}

/** The package is UMD but claims to be an ES module: unless a bundler converts it, it sets a global. */
export async function loadXgrammar(): Promise<Xgrammar> {
  const scope = globalThis as { location?: { href: string }; xgrammar?: Xgrammar };
  scope.location ??= { href: import.meta.url }; // Without one it calls `require`, which throws in Node.
  try {
    const module = (await importXgrammar()) as Xgrammar & { default?: Xgrammar };
    const xgrammar = [scope.xgrammar, module, module.default].find((found) => found?.GrammarCompiler);
    if (!xgrammar) throw new Error("The module is empty.");
    return xgrammar;
  } catch (error) {
    throw missing("@mlc-ai/web-xgrammar", error, " Or set `constrain: false`.");
  }
}
