// This folder turns the page into text for a model: `outline.ts` walks it, `lines.ts` and `parts.ts` print it, and
// `look.ts` and `secrets.ts` say what must stay out. The rest of the plugin uses only this file and `secrets.ts`.
import { describeChanges } from "./changes.js";
import { type Line, lengthOf, print, toLines } from "./lines.js";
import { isOffLimits, type Look, startLook } from "./look.js";
import { nameOf } from "./names.js";
import { type Item, outlineOf } from "./outline.js";
import { nearestFirst, toParts } from "./parts.js";
import { createRefs } from "./refs.js";
import { roleOf } from "./roles.js";
import { search } from "./search.js";
import { quote, quoteIfNeeded, shorten, tidy } from "./text.js";

export interface SightOptions {
  readonly root?: Element | string;
  /** Gives a number that no ref of this session has had, on any page. */
  nextNumber(): number;
}

export interface Query {
  /** Only this element and what is inside it. */
  readonly ref?: string;
  readonly search?: string;
  /** From 1, which is the part nearest the viewport. */
  readonly part?: number;
}

/** One session's view of this document. Every text that it gives is free of secrets. */
export interface Sight {
  /** The page's address and title, and an outline in at most about `maxLength` characters. */
  read(query: Query, maxLength: number): string;
  /** Notes the page as it is. The function that it returns says what has changed since, or gives the page anew. */
  watch(): (maxLength: number) => { readonly text: string; readonly isWhole: boolean };
  /** Throws, with a message for the model, if the ref is unknown, stale or off limits. */
  find(ref: string): Element;
  refOf(element: Element): string;
  /** Whether it is outside the root, or under `data-agent="hide"`, or is our own chat. */
  isOffLimits(element: Element): boolean;
  /** Role and name, such as `button "Save"`. Of an element that is off limits it gives no name. */
  describe(element: Element): string;
}

interface Snapshot {
  readonly address: string;
  readonly title: string;
  readonly items: Item[];
  readonly look: Look;
}

const MAX_DESCRIBED = 80;
/** For the line that says which part this is. */
const NOTE_LENGTH = 100;

export function createSight({ root, nextNumber }: SightOptions): Sight {
  const { refOf, elementOf } = createRefs(nextNumber);

  function findRoot(): Element | null {
    const element = typeof root === "string" ? document.querySelector(root) : (root ?? document.documentElement);
    return element?.isConnected ? element : null;
  }
  const noRoot = `The part of the page that you may see (root${typeof root === "string" ? `: ${root}` : ""}) is not there.`;

  function snapshot(): Snapshot {
    const top = findRoot();
    const look = startLook(top);
    const items = top ? outlineOf(top, look) : [];
    return { address: look.conceal(location.href), title: look.conceal(tidy(document.title)), items, look };
  }

  function find(ref: string): Element {
    const element = elementOf(ref);
    if (isOffLimits(element, findRoot()))
      throw new Error(`${refOf(element)} is now in a part of the page that is kept from you. Leave it to the user.`);
    return element;
  }

  function show(page: Snapshot, { ref, search: text, part = 1 }: Query, maxLength: number): string {
    const header = headerOf(page, maxLength);
    const room = maxLength - header.length - NOTE_LENGTH;
    const items = ref ? [itemOf(find(ref), page.items)] : page.items;
    const all = toLines(items, maxLength, !!(ref || text));
    const fits = (): boolean => all.reduce((sum, line) => sum + lengthOf(line), 0) <= room;
    const lines = text ? search(all, text) : fits() ? all : nearestFirst(all);
    if (!lines.length) return `${header}\n${text ? "Nothing matches. Try fewer words." : "There is nothing to see."}`;
    const parts = toParts(lines, room);
    const chosen = parts[part - 1];
    if (!chosen) throw new Error(`There is no part ${part}. The last is part ${parts.length}.`);
    const next = part < parts.length ? ` For more, call page_read with part: ${part + 1}` : "";
    const how = next && (ref || text ? " and the same query." : ", or with search.");
    const note = parts.length > 1 ? `\nPart ${part} of ${parts.length}.${next}${how}` : "";
    return `${header}${note}\n${print(chosen, refOf)}`;
  }

  function changesSince(old: Snapshot, maxLength: number): { text: string; isWhole: boolean } {
    if (!findRoot()) return { text: noRoot, isWhole: true };
    const page = snapshot();
    const header = old.address === page.address && old.title === page.title ? "" : headerOf(page, maxLength);
    const [before, after] = [toLines(old.items, maxLength), toLines(page.items, maxLength)];
    const focused = focusIn(after);
    const focus =
      focused && focused.item.element !== focusIn(before)?.item.element
        ? `The focus is on ${refOf(focused.item.element)}, ${describe(focused.item.element, page.look)}.`
        : "";
    const changes = describeChanges(before, after, maxLength - header.length - focus.length, refOf);
    if (changes === undefined) return { text: show(page, {}, maxLength), isWhole: true };
    // What was removed may hold a secret that was not yet known as one.
    const removed = changes.replace(/^Removed:.*/ms, page.look.conceal);
    const text = [header, removed || `Nothing ${header && "else "}changed.`, focus];
    return { text: text.filter(Boolean).join("\n"), isWhole: false };
  }

  return {
    read(query, maxLength) {
      if (!findRoot()) throw new Error(noRoot);
      return show(snapshot(), query, maxLength);
    },
    watch() {
      const old = snapshot();
      return (maxLength) => changesSince(old, maxLength);
    },
    find,
    refOf,
    isOffLimits: (element) => isOffLimits(element, findRoot()),
    describe: (element) => describe(element, startLook(findRoot())),
  };
}

function describe(element: Element, look: Look): string {
  const role = roleOf(element) || "element";
  if (look.isOffLimits(element)) return role;
  // The content of a field is its value, which changes as it is worked.
  const name = nameOf(element, look, !/box$/.test(role) || role === "checkbox").text;
  return name ? `${role} ${quote(shorten(name, MAX_DESCRIBED))}` : role;
}

function headerOf({ address, title }: Snapshot, maxLength: number): string {
  const fit = (text: string): string => quoteIfNeeded(shorten(text, Math.min(500, Math.floor(maxLength / 8))));
  return `Page: ${fit(address)}${title && `\nTitle: ${fit(title)}`}`;
}

const focusIn = (lines: Line[]): Line | undefined => lines.find(({ item }) => item.isFocused && item.hasRef);

function itemOf(element: Element, items: Item[]): Item {
  const line = toLines(items, Infinity).find(({ item }) => item.element === element && item.hasRef);
  if (!line) throw new Error("That element is hidden now, or empty. Call page_read without a ref.");
  return line.item;
}
