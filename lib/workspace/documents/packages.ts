// The optional packages. Bundlers let one be missing only if its import is inside `try`.
import { AgentError, messageOf } from "../../core/values/errors.js";

function missing(name: string, cause: unknown): AgentError {
  const advice = "To read documents, run `npm install unpdf fflate numfmt`.";
  return new AgentError("missing_dependency", `The package ${name} did not load. ${advice} (${messageOf(cause)})`);
}

export type Fflate = typeof import("fflate/browser");
export type Numfmt = typeof import("numfmt");
export type Unpdf = typeof import("unpdf");

export async function importFflate(): Promise<Fflate> {
  try {
    return await import("fflate/browser");
  } catch (cause) {
    throw missing("fflate", cause);
  }
}

export async function importNumfmt(): Promise<Numfmt> {
  try {
    return await import("numfmt");
  } catch (cause) {
    throw missing("numfmt", cause);
  }
}

export async function importUnpdf(): Promise<Unpdf> {
  try {
    const unpdf = await import("unpdf");
    await unpdf.getResolvedPDFJS();
    return unpdf;
  } catch (cause) {
    throw missing("unpdf", cause);
  }
}
