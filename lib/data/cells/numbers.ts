// Numbers as people write them.

export type DecimalMark = "." | ",";

const CODES = Intl.supportedValuesOf("currency").join("|");
const UNIT = new RegExp(
  `[A-Z]{0,2}\\p{Sc}|(?<!\\p{L})(?:${CODES}|[kK]r\\.?|zł|Kč|Ft|lei|S?Fr\\.|Rs\\.?|Rp|руб\\.?|TL)(?!\\p{L})|[円元%]`,
  "u",
);

/** Groups are of three digits, or in India of two before the last. */
const grouped = (marks: string, decimal: string): RegExp =>
  new RegExp(
    `^(?=.?\\d)(\\d*|[1-9]\\d{0,2}([${marks}])\\d{3}(?:\\2\\d{3})*|[1-9]\\d?(?:[${marks}]\\d\\d)+[${marks}]\\d{3})(?:[${decimal}](\\d*))?([eE][+-]?\\d+)?$`,
  );
const DIGITS = { ".": grouped(",\\s'’ʼ_", "."), ",": grouped(".\\s'’ʼ", ",") };
const PLAIN = /^-?\d+(?:\.\d+)?$/;

/** The currency or percent sign in a number. */
export const unitOf = (text: string): string | undefined => UNIT.exec(text)?.[0];

/** `undefined` unless all of `text` is a number with this decimal mark. A percentage becomes a fraction. */
export function readNumber(text: string, mark: DecimalMark): number | undefined {
  if (mark === "." && PLAIN.test(text)) return Number(text);
  if (text.length > 60 || /[A-Za-z]{4}/.test(text) || !/[\d０-９]/.test(text)) return undefined;
  let rest = text
    .normalize("NFKC")
    .replace(/[\u200e\u200f]/g, "")
    .replace(/[−–—]/g, "-");
  // NFKC would turn 10³ into 103.
  if (/\p{No}/u.test(text)) return undefined;
  const unit = /[^\d\s.,-]/.test(rest) ? unitOf(rest) : undefined;
  if (unit) rest = rest.replace(unit, "");
  // "12.-" is a round price, not a negative one.
  rest = rest.trim().replace(/(?<=\d)[.,]--?$/, "");
  const negative = /^\((.*)\)$|^-(.*)$|^(.*)-$/.exec(rest);
  rest = (negative ? (negative[1] ?? negative[2] ?? negative[3] ?? "") : rest.replace(/^\+/, "")).trim();
  const match = DIGITS[mark].exec(rest);
  if (!match) return undefined;
  const [, whole = "", , fraction = "", exponent = "e0"] = match;
  const power = Number(exponent.slice(1)) - (unit === "%" ? 2 : 0);
  const value = Number(`${whole.replace(/\D/g, "") || 0}.${fraction || 0}e${power}`);
  if (!Number.isFinite(value)) return undefined;
  return negative ? 0 - value : value;
}
