import { Parser } from "htmlparser2";
import { damaged, MB, unpacksTooFar } from "../refusals.js";
import type { Zip } from "./zip.js";

/** For a part that is held as a tree, which takes many times its size. */
const MAX_TREE_BYTES = 100 * MB;
const MAX_DEPTH = 500;

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Names come without their prefixes, which writers are free to choose. */
export interface Element {
  readonly name: string;
  readonly attributes: Attributes;
  readonly children: Element[];
  text: string;
}

interface Listener {
  open(name: string, attributes: Attributes): void;
  text(text: string): void;
  close(name: string): void;
}

const local = (name: string): string => name.slice(name.indexOf(":") + 1);

/** Goes through a part without holding it. Entities that it declares are never expanded. */
export function scanXml(zip: Zip, part: string, listener: Listener): void {
  let depth = 0;
  const parser = new Parser(
    {
      onopentag(name, attributes) {
        if (++depth > MAX_DEPTH) throw damaged(`its part ${part} is nested too deeply`);
        listener.open(local(name), attributes);
      },
      ontext: listener.text,
      onclosetag(name) {
        depth--;
        listener.close(local(name));
      },
    },
    { xmlMode: true },
  );
  let decoder: TextDecoder | undefined;
  zip.unpack(part, (piece) => {
    if (!piece.length) return;
    decoder ??= new TextDecoder(piece[0] === 0xff ? "utf-16le" : piece[0] === 0xfe ? "utf-16be" : "utf-8");
    parser.write(decoder.decode(piece, { stream: true }));
  });
  if (depth) throw damaged(`its part ${part} is cut short`);
  parser.end();
}

/** A part's root element. */
export function readXml(zip: Zip, part: string): Element {
  if ((zip.sizeOf(part) ?? 0) > MAX_TREE_BYTES) throw unpacksTooFar(MAX_TREE_BYTES);
  const top: Element = { name: "", attributes: {}, children: [], text: "" };
  const stack = [top];
  scanXml(zip, part, {
    open(name, attributes) {
      const element = { name, attributes, children: [], text: "" };
      stack.at(-1)?.children.push(element);
      stack.push(element);
    },
    text(text) {
      (stack.at(-1) as Element).text += text;
    },
    close() {
      const element = stack.pop() as Element;
      // The fallback repeats the choice, for older programs.
      if (element.name === "AlternateContent") element.children.splice(1);
    },
  });
  if (!top.children[0]) throw damaged(`its part ${part} is not XML`);
  return top.children[0];
}

export function child(element: Element | undefined, ...path: string[]): Element | undefined {
  return path.reduce((parent, name) => parent?.children.find((each) => each.name === name), element);
}

/** The outermost elements of this name, at any depth. */
export function all(element: Element | undefined, name: string): Element[] {
  return element?.children.flatMap((each) => (each.name === name ? [each] : all(each, name))) ?? [];
}

export function attribute(element: Element | undefined, name: string): string | undefined {
  for (const key in element?.attributes) if (local(key) === name) return element.attributes[key];
  return undefined;
}

/** The `val` of the element at `path`, which is how Office spells most settings. */
export const setting = (element: Element | undefined, ...path: string[]): string | undefined =>
  attribute(child(element, ...path), "val");

export const isOn = (value: string | undefined): boolean => value === "1" || value === "true";

export const plainText = (element: Element | undefined): string =>
  all(element, "t").reduce((text, run) => text + run.text, "");
