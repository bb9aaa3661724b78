import { isObject, parseJson } from "../../core/values/json.js";
import { addUsage, NO_USAGE, type Usage } from "../../core/values/message.js";
import { type Api, CHAT } from "./apis.js";

/** Inside a JSON string the quotes would be escaped, so a model's text cannot match. */
const HAS_COUNTS = /"(?:usage|usageMetadata|timings)": ?\{/;
/** Counts come at a stream's start and at its end. Gemini repeats them in between, and those need no parsing. */
const MOST_REPORTS = 5;
/** In characters. Past it, a document or an event is not read, and the usage is an estimate. */
const MOST_UNREAD = 32_000_000;
const CHARACTERS_PER_TOKEN = 4;
const TOKENS_PER_IMAGE = 1500;
const LINE_FEED = 10;

/** Reads a reply's usage as it passes, and parses only the few events that hold it. */
export class Meter {
  readonly #api: Api;
  readonly #sent: string;
  readonly #text = new TextDecoder();
  readonly #reports: string[] = [];
  #isStream?: boolean;
  /** A stream's unfinished line, or all of a document. */
  #unread = "";
  #writtenLength = 0;
  #sawDone = false;

  constructor(api: Api, sent: string) {
    this.#api = api;
    this.#sent = sent;
  }

  push(bytes: Uint8Array): void {
    // No character is split at a line's end, and decoding is faster when it need not allow for one.
    const text = this.#text.decode(bytes, { stream: bytes[bytes.length - 1] !== LINE_FEED });
    if (this.#isStream === undefined && text.trim()) this.#isStream = !/^\s*[[{]/.test(text);
    const end = this.#isStream ? text.lastIndexOf("\n") + 1 : 0;
    if (end) {
      this.#readLines(this.#unread + text.slice(0, end));
      this.#unread = "";
    }
    if (this.#unread.length < MOST_UNREAD) this.#unread += text.slice(end);
  }

  /** `isWhole` says that the provider's response was read to its end. */
  total(isWhole: boolean): Usage & { readonly estimated: boolean } {
    this.#readLines(this.#unread);
    const documents = this.#isStream
      ? this.#reports
          .flatMap((lines) => lines.split("\n"))
          .map((line) => HAS_COUNTS.test(line) && line.replace(/^data:/, ""))
      : [this.#unread];
    const decoder = this.#api.decoder();
    for (const payload of documents.flatMap((text) => (text ? parseJson(text) : []))) {
      try {
        if (isObject(payload)) decoder.push(payload);
      } catch {
        // The page's engine reports a malformed reply. Here it only leaves the count an estimate.
      }
    }
    const usage = addUsage(NO_USAGE, decoder.usage);
    // Chat completions count in an event of its own, after the one that finishes the reply.
    const isFinal = decoder.finished || (this.#api === CHAT && (isWhole || this.#sawDone));
    if (isFinal && usage.inputTokens + usage.outputTokens > 0) return { ...usage, estimated: false };
    return {
      ...usage,
      inputTokens: usage.inputTokens || promptTokensIn(this.#sent),
      outputTokens: Math.max(usage.outputTokens, Math.ceil(this.#writtenLength / CHARACTERS_PER_TOKEN)),
      estimated: true,
    };
  }

  #readLines(lines: string): void {
    const { written } = this.#api;
    for (let found = written.exec(lines); found; found = written.exec(lines))
      this.#writtenLength += found[1]?.length ?? 0;
    if (HAS_COUNTS.test(lines) && this.#reports.push(lines) > MOST_REPORTS) this.#reports.splice(1, 1);
    this.#sawDone ||= lines.trimEnd().endsWith("[DONE]");
  }
}

function promptTokensIn(sent: string): number {
  let [length, images] = [sent.length, 0];
  for (const [data] of sent.matchAll(/(?:;base64,|"data":")[\w+/=]+/g)) {
    if (data.length < TOKENS_PER_IMAGE * CHARACTERS_PER_TOKEN) continue;
    length -= data.length;
    images++;
  }
  return Math.ceil(length / CHARACTERS_PER_TOKEN) + images * TOKENS_PER_IMAGE;
}
