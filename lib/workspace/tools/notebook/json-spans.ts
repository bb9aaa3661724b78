// Changes one part of a JSON text. Parsing and printing it would also rewrite `1.0`, long integers and the layout.

/** A member of an object, or an item of an array. */
export interface Span {
  /** `undefined` in an array. */
  readonly key: string | undefined;
  /** Where the key starts, or the value if there is none. */
  readonly start: number;
  readonly valueStart: number;
  readonly end: number;
}

/** The children of the object or array that opens at `open`, and the index of its closing bracket. `json` is valid. */
export function childrenAt(json: string, open: number): { spans: Span[]; close: number } {
  const spans: Span[] = [];
  let depth = 0;
  let key: string | undefined;
  let start = -1;
  let valueStart = -1;
  let end = -1;
  for (let at = open + 1; ; at++) {
    const char = json.charAt(at);
    if (char && " \t\r\n".includes(char)) continue;
    if (!char || (!depth && ",]}".includes(char))) {
      if (start >= 0) spans.push({ key, start, valueStart, end });
      if (char !== ",") return { spans, close: at };
      start = valueStart = -1;
    } else if (!depth && char === ":") {
      key = JSON.parse(json.slice(start, end));
      valueStart = -1;
    } else {
      if (start < 0) start = at;
      if (valueStart < 0) valueStart = at;
      if (char === '"') for (at++; json[at] !== '"'; at++) at += json[at] === "\\" ? 1 : 0;
      else if ("[{".includes(char)) depth++;
      else if ("]}".includes(char)) depth--;
      end = at + 1;
    }
  }
}

/** The white space that comes before `index`. */
export function spaceBefore(json: string, index: number): string {
  let start = index;
  while (start > 0 && json.charAt(start - 1) <= " ") start--;
  return json.slice(start, index);
}
