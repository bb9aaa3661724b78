export async function importXgrammar(): Promise<unknown> {
  // Bundlers let a package be missing only if its import is inside `try`.
  try {
    return await import("@mlc-ai/web-xgrammar");
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: see above.
    throw error;
  }
}
