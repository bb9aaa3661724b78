// Stands in for xgrammar.ts in a browser's bundle. xgrammar imports Node's `module`, which Turbopack refuses.
// It is one file that needs nothing else, so the bundler is asked to copy it, and never reads it.
export async function importXgrammar(): Promise<unknown> {
  try {
    const { href } = new URL("@mlc-ai/web-xgrammar/lib/index.js", import.meta.url);
    return await import(/* webpackIgnore: true */ /* @vite-ignore */ href);
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: as in xgrammar.ts.
    throw error;
  }
}
