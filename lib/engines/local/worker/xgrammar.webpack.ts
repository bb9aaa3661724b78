// Stands in for xgrammar.ts under webpack, which refuses xgrammar's import of Node's `module`. It cannot be asked to
// copy the file, as in xgrammar.browser.ts, since the build would then fail without the package.
export async function importXgrammar(): Promise<unknown> {
  try {
    // @ts-expect-error: only webpack can resolve this.
    return await import("../../../runtime/webpack-loader.cjs!@mlc-ai/web-xgrammar");
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: as in xgrammar.ts.
    throw error;
  }
}
