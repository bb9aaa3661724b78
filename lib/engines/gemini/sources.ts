import type { Candidate, GroundingChunk, GroundingSupport } from "@google/genai";
import type { Citation } from "../../core/values/message.js";
import type { DraftPart } from "../http/wire/draft.js";
import { citationOf, stringIn } from "../http/wire/wire.js";

/** Gathers a reply's grounding, which comes apart from its text and is known to be whole only at the end. */
export class Sources {
  #chunks: GroundingChunk[] = [];
  /** The chunks that support each passage. */
  readonly #supports: { passage: string; chunks: GroundingChunk[] }[] = [];
  readonly #recited: Citation[] = [];

  /** Typed as `object`, so that the declarations do not need the SDK. */
  add(candidate: object): void {
    const { groundingMetadata: { groundingChunks, groundingSupports } = {}, citationMetadata } = candidate as Candidate;
    if (groundingChunks?.length) this.#chunks = groundingChunks.filter(Boolean);
    for (const { segment, groundingChunkIndices = [] } of (groundingSupports ?? []) as GroundingSupport[]) {
      const chunks = groundingChunkIndices.flatMap((index) => this.#chunks[index] ?? []);
      this.#supports.push({ passage: stringIn(segment?.text) ?? "", chunks });
    }
    // The Gemini API's name for the list, and Vertex's.
    const { citationSources, citations } = (citationMetadata ?? {}) as Record<
      string,
      { uri?: string; title?: string }[]
    >;
    for (const { uri, title } of citationSources ?? citations ?? [])
      this.#recited.push(...citationOf({ url: uri, title }));
  }

  /** A passage is found by its words, since the offsets that come with it count bytes. */
  cite(texts: readonly DraftPart[]): void {
    const last = texts.findLast(({ text }) => text);
    if (!last) return;
    const add = (part: DraftPart, citations: Citation[]): void => {
      part.citations = [...(part.citations ?? []), ...citations];
    };
    for (const { passage, chunks } of this.#supports) {
      const part = texts.find(({ text }) => passage && text.includes(passage));
      const start = part?.text.indexOf(passage) ?? 0;
      const span = part && { start, end: start + passage.length };
      add(
        part ?? last,
        chunks.flatMap((chunk) => sourceOf(chunk, span)),
      );
    }
    const used = new Set(this.#supports.flatMap(({ chunks }) => chunks));
    add(last, [...this.#chunks.flatMap((chunk) => (used.has(chunk) ? [] : sourceOf(chunk))), ...this.#recited]);
  }
}

function sourceOf({ web, retrievedContext, maps }: GroundingChunk, span?: Citation): Citation[] {
  const { uri, title } = web ?? retrievedContext ?? maps ?? {};
  return citationOf({ url: uri, title, ...span });
}
