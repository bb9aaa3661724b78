// PDF files, read with PDF.js as the package unpdf ships it.
// This folder gives each page's text in reading order, and draws the pages that have none.
import { builtin } from "../../../runtime/builtin.js";
import { importUnpdf, type Unpdf } from "../packages.js";
import { encrypted } from "../refusals.js";
import { addNewerMethods } from "./older-runtimes.js";
import { checkUnpackedSize } from "./unpacked-size.js";

export type Pdf = Awaited<ReturnType<Unpdf["getDocumentProxy"]>>;
export type Page = Awaited<ReturnType<Pdf["getPage"]>>;

export interface OpenPdf {
  readonly pdf: Pdf;
  readonly unpdf: Unpdf;
  /** The character maps that its fonts have asked for in vain. Text in such a font is lost. */
  readonly missingMaps: ReadonlySet<string>;
}

export async function withPdf<T>(bytes: Uint8Array, options: object, use: (open: OpenPdf) => Promise<T>): Promise<T> {
  addNewerMethods();
  const unpdf = await importUnpdf();
  await checkUnpackedSize(bytes);
  const missingMaps = new Set<string>();

  /** PDF.js asks this for its data files. unpdf names their folders only in Node, if pdfjs-dist is installed. */
  class BinaryDataFactory {
    readonly #folders: Readonly<Record<string, string | null>>;
    constructor(folders: Readonly<Record<string, string | null>>) {
      this.#folders = folders;
    }
    async fetch({ kind, filename }: { kind: string; filename: string }): Promise<Uint8Array> {
      const folder = this.#folders[kind];
      if (folder) return new Uint8Array(builtin("node:fs").readFileSync(folder + filename));
      if (kind === "cMapUrl") missingMaps.add(filename.replace(".bcmap", ""));
      throw new Error(`${filename} is not installed.`);
    }
  }

  const settings = { verbosity: 0, disableFontFace: true, useWorkerFetch: false, BinaryDataFactory, ...options };
  const pdf = await unpdf.getDocumentProxy(bytes, settings).catch((cause: Error) => {
    throw cause.name === "PasswordException" ? encrypted() : cause;
  });
  try {
    return await use({ pdf, unpdf, missingMaps });
  } finally {
    await pdf.loadingTask.destroy();
  }
}
