import type { Json } from "../../core/values/json.js";

/** An array or an object whose end has not come. */
interface Open {
  readonly members: Json[] | Record<string, Json>;
  /** How many members are finished, which in an array is the place of the next. */
  size: number;
  key: string;
  /** The copy that was handed out, until a member changes. */
  copy?: Json;
}

/** A JSON value under construction. Only its open arrays and objects are ever copied, and all else is shared. */
export class OpenValues {
  readonly #stack: Open[] = [];
  #root: Json | undefined;
  /** How many members a snapshot may have to copy. */
  width = 0;

  get innermost(): "array" | "object" | undefined {
    const open = this.#stack.at(-1);
    return open && (Array.isArray(open.members) ? "array" : "object");
  }

  open(members: Open["members"]): void {
    this.#stack.push({ members, size: 0, key: "" });
    this.width++;
  }

  /** Names the innermost object's next member. */
  name(key: string): void {
    (this.#stack.at(-1) as Open).key = key;
  }

  add(value: Json): void {
    const open = this.#stack.at(-1);
    if (open) {
      put(open, value);
      open.size++;
      this.width++;
    } else {
      this.#root = value;
    }
  }

  close(): void {
    const { members, size, copy } = this.#stack.pop() as Open;
    this.width -= size + 1;
    this.add(copy ?? Object.freeze(members));
  }

  /** The value so far, with `unfinished` as its last member. It is the same object until something changes. */
  snapshot(unfinished: string | undefined): Json | undefined {
    const value = this.#stack.reduceRight<Json | undefined>((inner, open) => {
      if (inner !== undefined) put(open, inner);
      open.copy ??= Object.freeze(Array.isArray(open.members) ? open.members.slice() : { ...open.members });
      return open.copy;
    }, unfinished);
    return value ?? this.#root;
  }
}

function put(open: Open, value: Json): void {
  const members = open.members as Record<string | number, Json>;
  const place = Array.isArray(members) ? open.size : open.key;
  if (Object.is(members[place], value)) return;
  open.copy = undefined;
  // To assign this key would set the prototype.
  if (place === "__proto__") Object.defineProperty(members, place, { value, enumerable: true, writable: true });
  else members[place] = value;
}
