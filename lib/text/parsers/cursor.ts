import { type Json, type JsonObject, MAX_JSON_DEPTH } from "../../core/values/json.js";
import { isRounded } from "../../core/values/numbers.js";
import { head } from "../../core/values/text.js";

/** How one syntax writes the leaves and keys of a value. Lists and objects are the same in all. */
export interface Notation {
  /** A string, number, boolean or null. */
  scalar(cursor: Cursor): Json;
  key(cursor: Cursor): string;
  /** Python's: tuples, and a comma after the last item. */
  readonly isLoose?: boolean;
}

const BLANKS = /\s*/y;

/** Reads the body of one block. What does not fit throws a `SyntaxError` whose message is meant for the model. */
export class Cursor {
  readonly text: string;
  at = 0;

  constructor(text: string) {
    this.text = text;
  }

  /** Takes blanks, and then `expected` if it is next. A pattern must be sticky. */
  take(expected: string | RegExp): string | undefined {
    const found = this.sees(expected);
    this.at += found?.length ?? 0;
    return found;
  }

  /** Takes blanks, and gives `expected` if it is next. */
  sees(expected: string | RegExp): string | undefined {
    this.at += this.matchAt(BLANKS, this.at)?.length ?? 0;
    if (typeof expected !== "string") return this.matchAt(expected, this.at);
    return this.text.startsWith(expected, this.at) ? expected : undefined;
  }

  matchAt(pattern: RegExp, at: number): string | undefined {
    pattern.lastIndex = at;
    return pattern.exec(this.text)?.[0];
  }

  expect(expected: string | RegExp, what = `"${expected}"`): string {
    return this.take(expected) ?? this.fail(what);
  }

  get isDone(): boolean {
    return this.sees(/$/y) !== undefined;
  }

  fail(expected: string): never {
    throw new SyntaxError(this.isDone ? `it was cut off before ${expected}` : `expected ${expected}`);
  }

  /** Takes all up to `close`, and `close`. It passes over one that `isEnd` refuses, given the place after it. */
  upTo(close: string, isEnd: (after: number) => boolean = () => true): string {
    let end = this.text.indexOf(close, this.at);
    while (end >= 0 && !isEnd(end + close.length)) end = this.text.indexOf(close, end + 1);
    const text = this.text.slice(this.at, end);
    this.at = end < 0 ? this.text.length : end + close.length;
    return end < 0 ? this.fail(`the closing ${close}`) : text;
  }

  /** Whether an odd number of backslashes comes before `at`. */
  isEscaped(at: number): boolean {
    let from = at;
    while (this.text[from - 1] === "\\") from--;
    return (at - from) % 2 === 1;
  }

  /** Items with commas between them, up to and including `close`. */
  items<Item>(close: string, read: () => Item, isLoose?: boolean): Item[] {
    const items: Item[] = [];
    if (this.take(close)) return items;
    do {
      if (isLoose && this.sees(close)) break;
      items.push(read());
    } while (this.take(","));
    this.expect(close, `"," or "${close}"`);
    return items;
  }

  value(notation: Notation, depth = 0): Json {
    if (depth > MAX_JSON_DEPTH) throw new SyntaxError("it is nested too deeply");
    if (this.sees("{")) return this.object(notation, depth);
    const close = this.take("[") ? "]" : notation.isLoose && this.take("(") && ")";
    return close ? this.items(close, () => this.value(notation, depth + 1), notation.isLoose) : notation.scalar(this);
  }

  object(notation: Notation, depth = 0): JsonObject {
    const entry = (): [string, Json] => {
      const key = notation.key(this);
      this.expect(":");
      return [key, this.value(notation, depth + 1)];
    };
    this.expect("{");
    // Unlike assignment, this makes `__proto__` an ordinary key.
    return Object.fromEntries(this.items("}", entry, notation.isLoose));
  }
}

const CONSTANTS = new Map<string, Json>([
  ["true", true],
  ["false", false],
  ["null", null],
  ["True", true],
  ["False", false],
  ["None", null],
]);

/** What a number, boolean or null in JSON's or Python's spelling stands for. Leading zeros are allowed. */
function constantOf(word: string): Json | undefined {
  const isNumber = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i.test(word) && Number.isFinite(Number(word));
  return isNumber ? Number(word) : CONSTANTS.get(word);
}

export function readConstant(cursor: Cursor): Json {
  const word = cursor.expect(/[\w.+-]+/y, "a value");
  const value = constantOf(word);
  if (typeof value === "number" && isRounded(word)) {
    throw new SyntaxError(`${head(word, 60)} would be rounded, so send it as a string or with fewer digits`);
  }
  return value === undefined ? cursor.fail("a value, with any string in quotes") : value;
}
