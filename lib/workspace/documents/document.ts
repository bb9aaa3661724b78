// Reads PDF and Office files as text, and pages and photos as pictures of a size that models take.
// The readers run in a worker, and load their optional packages on first use.
import { bundledReader } from "#bundled-reader";
import { AgentError } from "../../core/values/errors.js";
import { timeout } from "../../runtime/time.js";
import { workerPool } from "../worker-pool.js";
import { documentKind, kindByName, type ReadableKind } from "./kind.js";
import type { Jobs, Parsed, Reply, Request } from "./protocol.js";
import { about, encrypted, MAX_DOCUMENT_BYTES, oldFormat, openDocument, refusal, tooLarge } from "./refusals.js";
import { startReader } from "./start.js";

export { type DocumentKind, documentKind } from "./kind.js";

const TIME_LIMIT_MS = 60_000;

export interface ReadDocumentOptions {
  /** The file's name, for error messages. Its ending counts only where the content leaves the format in doubt. */
  readonly name: string;
  /** Stops the reader at once. */
  readonly signal?: AbortSignal;
}

export interface DocumentText {
  readonly kind: ReadableKind;
  /** With a line such as `[Page 3]`, `[Sheet: Sales]` or `[Slide 2]` before each part. */
  readonly text: string;
  /** How many pages, sheets or slides there are. A Word file has no fixed pages. */
  readonly pages?: number;
  /** Whether a PDF has no text on any page. */
  readonly isScanned?: boolean;
}

const borrow = workerPool<Request, Reply>(() => ({
  web: startReader,
  node: bundledReader,
  file: "document.worker.js",
  base: import.meta.url,
}));

/** Reads a PDF, DOCX, XLSX or PPTX file as text, in a worker. Rejects with an `AgentError` that names the cause. */
export async function readDocument(bytes: Uint8Array, options: ReadDocumentOptions): Promise<DocumentText> {
  if (!ArrayBuffer.isView(bytes)) throw refusal("readDocument takes a file's content as a Uint8Array.");
  const { kind, text, marks } = await parseDocument(bytes, { ...options, name: options?.name ?? "document" });
  if (kind === "docx") return { kind, text };
  const whole = { kind, text, pages: marks.length };
  return kind === "pdf" ? { ...whole, isScanned: marks.every(({ isScanned }) => isScanned) } : whole;
}

export async function parseDocument(bytes: Uint8Array, options: ReadDocumentOptions): Promise<Parsed> {
  const kind = readableKind(bytes, options.name);
  if (kind instanceof AgentError) throw about(options.name, kind);
  return inWorker(options, "parse", bytes, kind);
}

function readableKind(bytes: Uint8Array, name: string): ReadableKind | AgentError {
  if (!bytes.length) return refusal("The file is empty.");
  if (bytes.length > MAX_DOCUMENT_BYTES) return tooLarge();
  const foreign = openDocument(bytes);
  if (foreign) return foreign;
  const kind = documentKind(bytes, name);
  if (kind === "encrypted") return encrypted();
  if (kind === "doc" || kind === "xls" || kind === "ppt") return oldFormat(kind);
  if (kind) return kind;
  const named = kindByName(name)?.toUpperCase();
  if (named) return refusal(`The file is damaged or has the wrong ending: its content is not ${named}.`);
  return new AgentError("unsupported", "The file is not a PDF, DOCX, XLSX or PPTX file.");
}

/** Runs one of the worker's jobs under the time limit. */
export async function inWorker<Job extends keyof Jobs>(
  { name, signal = new AbortController().signal }: ReadDocumentOptions,
  job: Job,
  ...input: Parameters<Jobs[Job]>
): Promise<Awaited<ReturnType<Jobs[Job]>>> {
  const late = new AbortController();
  const timer = timeout(TIME_LIMIT_MS, () =>
    late.abort(new AgentError("timeout", `It took longer than the limit of ${TIME_LIMIT_MS / 1000} seconds.`)),
  );
  try {
    return await borrow(AbortSignal.any([signal, late.signal]), async (worker) => {
      // PDF.js greets the parent of any worker that loads it.
      const reply = await worker.request({ job, input }, (message) => !("result" in message || "error" in message));
      if ("error" in reply) throw new AgentError(reply.error.code, reply.error.message);
      return reply.result as Awaited<ReturnType<Jobs[Job]>>;
    });
  } catch (cause) {
    throw about(name, signal.aborted ? new AgentError("aborted", "It was stopped.", { cause }) : cause);
  } finally {
    timer.clear();
  }
}
