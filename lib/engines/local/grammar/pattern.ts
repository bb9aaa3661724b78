import { literal, type Rules } from "./ebnf.js";

/** A group's opening, a quantifier, a class, an escape, or one character. */
const PIECE =
  /\((?:\?:|\?<\w+>|\?)?|(?:[*+?]|\{\d+(?:,\d*)?\})\??|\[(?:\\.|[^\]\\])*\]|\\(?:[pPu]\{[^}]*\}|u\w{4}|x\w{2}|.)|./gsu;

const ASCII = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));

/**
 * An expression for the inside of a JSON string that matches a regular expression. It is `undefined` for what a
 * grammar cannot say: lookarounds, back references, word boundaries, and classes of only some non-ASCII characters.
 */
export function stringsMatching(pattern: string, rules: Rules): string | undefined {
  const pieces: readonly string[] = pattern.match(PIECE) ?? [];
  let at = 0;
  let isSupported = true;
  const take = (piece: string): boolean => pieces[at] === piece && ++at > 0;

  function alternatives(isWhole: boolean): string {
    const options: string[] = [];
    do {
      // A pattern may match anywhere in the string, unless it is anchored.
      const parts = [isWhole && !take("^") ? "char*" : ""];
      const isLast = (): boolean => ["|", isWhole ? "$" : ")"].includes(pieces[at] ?? "|");
      while (!isLast()) {
        const piece = pieces[at++] as string;
        const part = piece[0] === "(" && piece !== "(?" ? alternatives(false) : translate(piece);
        if (part) parts.push(part);
        else isSupported = false;
      }
      if (isWhole && !take("$")) parts.push("char*");
      options.push(parts.join(" "));
    } while (take("|"));
    isSupported &&= isWhole ? at === pieces.length : take(")");
    return rules.oneOf(options);
  }

  const whole = alternatives(true);
  return isSupported ? whole : undefined;
}

function translate(piece: string): string | undefined {
  if (/^(\(\?|[$^)]|\\[bBk1-9])$/.test(piece)) return undefined;
  if (/^([*+?]|\{\d)/.test(piece)) return piece.replace(/(.)\?$/, "$1"); // Lazy or greedy, it matches the same.
  if (/^[^.[\\]/.test(piece)) return escaped(piece);
  if (/[^\0-\x7f]|\\[pPu]|\\x[89a-f]/i.test(piece)) return undefined;

  // Any other piece is a set of characters, and JavaScript's own engine can tell which.
  const set = new RegExp(`^${piece}$`);
  const members = ASCII.filter((character) => set.test(character));
  const isPlain = (character: string): boolean => JSON.stringify(character).length === 3;
  const plain = members
    .filter(isPlain)
    .map((character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const options = members.filter((character) => /["\\\n\r\t]/.test(character)).map(escaped);
  if (plain.length) options.push(`[${plain.join("")}]`);
  if (set.test("é")) options.push("[^\\u0000-\\u007f]");
  return options.length ? `(${options.join(" | ")})` : undefined;
}

const escaped = (character: string): string => literal(JSON.stringify(character).slice(1, -1));
