export async function importJustBash(): Promise<typeof import("just-bash/browser")> {
  // Bundlers let a package be missing only if its import is inside `try`.
  try {
    return await import("just-bash/browser");
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: see above.
    throw error;
  }
}
