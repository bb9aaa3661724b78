import { head } from "./text.js";

const digitsOf = (literal: string): string => literal.replace(/e.*|\D/gis, "").replace(/^0+|(?<!0)0+$/g, "");

/** Whether a number, as JSON writes it, would be another one in JavaScript. */
export function isRounded(literal: string): boolean {
  const value = Number(literal);
  const digits = digitsOf(literal);
  // Such a number may have been rounded already, in a reply that was parsed as a whole.
  const isUnsafe = Math.abs(value) > Number.MAX_SAFE_INTEGER && (digits.length > 15 || !/e/i.test(literal));
  // Some languages write every double with 17 digits.
  return isUnsafe || (digits !== digitsOf(String(value)) && digits !== digitsOf(value.toPrecision(17)));
}

/** The first such number in JSON text. */
export function roundedNumberIn(json: string): string | undefined {
  if (!/[\d.]{16}|\de[-+]?\d{3}/i.test(json)) return undefined;
  let inString = false;
  for (const [token] of json.matchAll(/\\.|"|-?\d[\d.]*(?:e[-+]?\d+)?/gis)) {
    if (token === '"') inString = !inString;
    else if (!inString && isRounded(token)) return head(token, 60);
  }
  return undefined;
}
