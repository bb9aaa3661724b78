export async function loadUnpdf(): Promise<typeof import("unpdf")> {
  // Bundlers let a package be missing only if its import is inside `try`.
  try {
    return await import("unpdf");
  } catch (error) {
    // biome-ignore lint/complexity/noUselessCatch: see above.
    throw error;
  }
}
