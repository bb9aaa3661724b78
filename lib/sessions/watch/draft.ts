import { isObject, type Json, type JsonObject } from "../../core/values/json.js";
import { partialJson } from "./partial.js";

/** The reply in progress. `output` and `partial` are parsed only when read, so a spread or a clone leaves them out. */
export interface Draft {
  readonly text: string;
  readonly thinking: string;
  readonly calls: readonly DraftCall[];
  /** The JSON in `text` so far, for a request with an `output` schema. Missing if the reply's start was not seen. */
  readonly output: Json | undefined;
}

interface DraftCall {
  readonly name: string;
  /** Its JSON text so far. */
  readonly input: string;
  /** Its arguments so far, which no schema has checked. Empty at first, and if the reply's start was not seen. */
  readonly partial: JsonObject;
}

/** The JSON in a text as it stood at one moment. */
interface Moment {
  value(): Json | undefined;
  /** The next moment. Call it only on the latest. */
  after(piece: string): Moment;
}

/** The moments of one text share a reader. They keep its pieces, since to slice a growing string would copy it all. */
function emptyText(): Moment {
  const pieces: string[] = [];
  const shared = partialJson();
  let pushed = 0;

  function valueAt(count: number): Json | undefined {
    if (count < pushed) {
      const own = partialJson();
      own.push(pieces.slice(0, count).join(""));
      return own.value;
    }
    while (pushed < count) shared.push(pieces[pushed++] as string);
    return shared.value;
  }

  function momentAt(count: number): Moment {
    let known: { readonly value: Json | undefined } | undefined;
    return {
      value() {
        known ??= { value: valueAt(count) };
        return known.value;
      },
      after: (piece) => momentAt(pieces.push(piece)),
    };
  }
  return momentAt(0);
}

/** A text with a gap in it would read as another value, so this takes no more pieces. */
function halted(value: Moment["value"] = () => undefined): Moment {
  const moment: Moment = { value, after: () => moment };
  return moment;
}

/** What lies behind a draft. */
interface Source {
  /** Whether every delta of the reply was seen. */
  readonly isWhole: boolean;
  readonly output: Moment;
  /** In the order of the draft's calls. `index` is the engine's, and differs where earlier calls were missed. */
  readonly inputs: readonly { readonly index: number; readonly json: Moment }[];
}

const sources = new WeakMap<Draft, Source>();
const sourceOf = (draft: Draft): Source => sources.get(draft) as Source;
const NO_ARGUMENTS: JsonObject = Object.freeze({});

function toDraft({ text, thinking, calls }: Omit<Draft, "output">, source: Source): Draft {
  const draft = Object.defineProperty({ text, thinking, calls }, "output", { get: source.output.value }) as Draft;
  sources.set(draft, source);
  return draft;
}

export const emptyDraft = (): Draft =>
  toDraft({ text: "", thinking: "", calls: [] }, { isWhole: true, output: emptyText(), inputs: [] });

/** For when deltas may have been missed. Its text goes on growing, but its parsed values stay as they are. */
export function withGap(draft: Draft): Draft {
  const { output, inputs } = sourceOf(draft);
  return toDraft(draft, {
    isWhole: false,
    output: halted(output.value),
    inputs: inputs.map(({ index, json }) => ({ index, json: halted(json.value) })),
  });
}

export function withText(draft: Draft, piece: string): Draft {
  const source = sourceOf(draft);
  return toDraft({ ...draft, text: draft.text + piece }, { ...source, output: source.output.after(piece) });
}

export const withThinking = (draft: Draft, piece: string): Draft =>
  toDraft({ ...draft, thinking: draft.thinking + piece }, sourceOf(draft));

export function withInput(draft: Draft, index: number, name: string, piece: string): Draft {
  const source = sourceOf(draft);
  const [calls, inputs] = [[...draft.calls], [...source.inputs]];
  const found = inputs.findIndex((input) => input.index === index);
  const place = found < 0 ? inputs.length : found;
  const json = (inputs[place]?.json ?? (source.isWhole ? emptyText() : halted())).after(piece);
  const call = { name, input: (calls[place]?.input ?? "") + piece };
  const get = (): unknown => (isObject(json.value()) ? json.value() : NO_ARGUMENTS);
  inputs[place] = { index, json };
  calls[place] = Object.defineProperty(call, "partial", { get }) as DraftCall;
  return toDraft({ ...draft, calls }, { ...source, inputs });
}
