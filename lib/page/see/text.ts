import { head } from "../../core/values/text.js";

/** On one line, with single spaces. */
export const tidy = (text: string): string =>
  text
    .replace(/[\u200b\xad]/g, "")
    .replace(/[\s\x85]+/g, " ")
    .trim();

/** Without case and accents. */
export const fold = (text: string): string =>
  text
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .normalize()
    .toLowerCase();

export const shorten = (text: string, length: number): string =>
  text.length > length ? `${head(text, length)}… (${text.length - length} more characters)` : text;

/** A JSON string in which nothing can be taken for a line's end or a ref. */
export const quote = (text: string): string =>
  JSON.stringify(text).replace(
    /[\x85\u2028\u2029]|(?<=\[ref)=|(?<=ref)=(?=e\d)/gi,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

export const quoteIfNeeded = (text: string): string =>
  /^[-\s]|["\p{Cc}\u2028\u2029]|\[(?!secret\])|ref=e|\s$/iu.test(text) ? quote(text) : text;

/** Pieces of at most `width` characters, which end at a space where there is one. */
export function wrap(text: string, width: number): string[] {
  const pieces: string[] = [];
  let at = 0;
  while (text.length - at > width) {
    const most = head(text.slice(at, at + width + 1), width);
    const space = most.lastIndexOf(" ");
    pieces.push(space > 0 ? most.slice(0, space) : most);
    at += space > 0 ? space + 1 : most.length;
  }
  return [...pieces, text.slice(at)];
}
