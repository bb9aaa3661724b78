/** One value, or one piece of a string, at a JSON path such as `$.stops[0].name`. */
interface Piece {
  readonly jsonPath?: string;
  readonly stringValue?: string;
  readonly numberValue?: number;
  readonly boolValue?: boolean;
}

type Holder = Record<string | number, unknown>;

const STEP = /\.([^.[]+)|\[(\d+)\]|\['((?:[^'\\]|\\.)*)'\]|\[("(?:[^"\\]|\\.)*")\]/gy;

/** Builds the arguments of a call that Vertex streams in pieces. */
export class PartialArgs {
  // With no prototypes, `__proto__` in a path is only a name.
  readonly value: Holder = Object.create(null);

  /** Throws on a path that it cannot follow, since a call must not run without one of its arguments. */
  add({ jsonPath = "", stringValue, numberValue, boolValue }: Piece): void {
    const steps = stepsOf(jsonPath);
    let holder = this.value;
    for (const [at, step] of steps.entries()) {
      const fits = Array.isArray(holder)
        ? typeof step === "number" && step <= holder.length
        : typeof holder === "object";
      if (!fits) throw new Error(`no place for ${jsonPath}`);
      const next = steps[at + 1];
      if (next !== undefined) holder[step] ??= typeof next === "number" ? [] : Object.create(null);
      else if (stringValue !== undefined) holder[step] = `${holder[step] ?? ""}${stringValue}`;
      else holder[step] = numberValue ?? boolValue ?? holder[step] ?? null;
      holder = holder[step] as Holder;
    }
  }
}

function stepsOf(path: string): (string | number)[] {
  const matches = [...path.slice(1).matchAll(STEP)];
  if (!matches.length || `$${matches.map(([text]) => text).join("")}` !== path)
    throw new Error(`no such path: ${path}`);
  return matches.map(([, name, index, singleQuoted, doubleQuoted = ""]) =>
    index ? Number(index) : (name ?? singleQuoted?.replace(/\\(.)/g, "$1") ?? (JSON.parse(doubleQuoted) as string)),
  );
}
