// The names that people and models write, out of HTML's two thousand. Any other stays as it is written.

/** In the order of their code points, from U+00A0. */
const LATIN =
  "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml";
/** In the order of their code points, from U+03B1. */
const GREEK =
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigmaf sigma tau upsilon phi chi psi omega";
/** Each name is followed by its character. */
const OTHERS =
  "amp& lt< gt> quot\" apos' vert| ndash– mdash— lsquo‘ rsquo’ ldquo“ rdquo” hellip… bull• dagger† prime′ euro€ trade™ larr← uarr↑ rarr→ darr↓ harr↔ lArr⇐ rArr⇒ hArr⇔ minus− ne≠ le≤ ge≥ asymp≈ approx≈ equiv≡ infin∞ sum∑ radic√ isin∈ check✓ cross✗ hearts♥ Delta\u0394 Sigma\u03a3 Omega\u03a9 ensp\u2002 emsp\u2003 thinsp\u2009 zwnj\u200c zwj\u200d lrm\u200e rlm\u200f";

const inOrder = (names: string, first: number): [string, string][] =>
  names.split(" ").map((name, index) => [name, String.fromCharCode(first + index)]);

const NAMED = new Map([
  ...inOrder(LATIN, 0xa0),
  ...inOrder(GREEK, 0x3b1),
  ...OTHERS.split(" ").map((entry): [string, string] => [entry.slice(0, -1), entry.slice(-1)]),
]);

export function decodeEntities(text: string): string {
  return text.replace(/&(?:#(\d{1,7}|[xX][\da-fA-F]{1,6})|(\w{2,8}));/g, (written, number?: string, name = "") => {
    if (!number) return NAMED.get(name) ?? written;
    const point = Number(`0${number}`);
    const isCharacter = point > 0 && point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
    return isCharacter ? String.fromCodePoint(point) : "\ufffd";
  });
}
