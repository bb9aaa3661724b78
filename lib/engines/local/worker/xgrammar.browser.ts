// Stands in for xgrammar.ts in a browser's bundle. xgrammar imports Node's `module`, which webpack and Turbopack refuse.
// It is one file that needs nothing else, so they are asked to copy it, and never read it.
export async function importXgrammar(): Promise<unknown> {
  try {
    const { href } = new URL("@mlc-ai/web-xgrammar/lib/index.js", import.meta.url);
    return await import(/* webpackIgnore: true */ /* @vite-ignore */ href);
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: as in xgrammar.ts.
    throw error;
  }
}
