import type { JsonObject } from "../../../core/values/json.js";

/** A bounded number is written with at most this many decimal places, and no exponent. */
const PLACES = 12;

/** The lowest and highest digit allowed at each position. */
type Digits = (readonly [low: number, high: number])[];

/** Expressions that between them cover the numbers within a schema's bounds. */
export function numbersWithin(schema: JsonObject, isInteger: boolean): string[] {
  const places = isInteger ? 0 : PLACES;
  const low = -highest(negated(schema.minimum), negated(schema.exclusiveMinimum), places);
  const high = highest(schema.maximum, schema.exclusiveMaximum, places);
  return [
    ...spell(low > 0n ? low : 0n, high, places),
    ...spell(high < 0n ? -high : 1n, -low, places).map((digits) => `"-" ${digits}`),
  ];
}

const negated = (bound: unknown): unknown => (typeof bound === "number" ? -bound : bound);

/** The highest value allowed, in units of the last decimal place. */
function highest(inclusive: unknown, exclusive: unknown, places: number): bigint {
  const [most, below] = [inclusive, exclusive].map((bound) => (typeof bound === "number" ? bound : Infinity)) as [
    number,
    number,
  ];
  const limit = Math.max(Math.min(most, below, Number.MAX_SAFE_INTEGER), -Number.MAX_SAFE_INTEGER);
  let units = BigInt(limit.toFixed(places).replace(".", ""));
  // Growing steps, since far from zero many decimals round to the same double.
  for (let step = 1n; ; step *= 2n) {
    const value = Number(`${units}e-${places}`);
    // In draft 4, an exclusive bound is a flag beside the inclusive one.
    if (value < below && (exclusive === true ? value < most : value <= most)) return units;
    units -= step;
  }
}

/** Every way to write the values from `low` to `high`, neither of them negative. */
function spell(low: bigint, high: bigint, places: number): string[] {
  const options: string[] = [];
  for (let from = low; from <= high; ) {
    const first = from.toString().padStart(places + 1, "0");
    const longer = 10n ** BigInt(first.length);
    const last = (high < longer ? high : longer - 1n).toString().padStart(first.length, "0");
    options.push(...between(first, last).map((digits) => withPoint(digits, places)));
    from = longer;
  }
  return options;
}

/** Covers the digit strings from `first` to `last`, which have one length. */
function between(first: string, last: string): Digits[] {
  if (!first) return [[]];
  const [low, high] = [Number(first[0]), Number(last[0])];
  const [lowRest, highRest] = [first.slice(1), last.slice(1)];
  const [zeros, nines] = ["0".repeat(lowRest.length), "9".repeat(lowRest.length)];
  const led = (from: number, to: number, tails: Digits[]): Digits[] =>
    from > to ? [] : tails.map((tail) => [[from, to], ...tail]);
  if (low === high || (lowRest === zeros && highRest === nines)) return led(low, high, between(lowRest, highRest));
  return [
    ...led(low, low, between(lowRest, nines)),
    ...led(low + 1, high - 1, between(zeros, nines)),
    ...led(high, high, between(zeros, highRest)),
  ];
}

/** Decimals may be left off from the point where all the rest could be zeros. */
function withPoint(digits: Digits, places: number): string {
  const point = digits.length - places;
  const optionalFrom = Math.max(point, digits.findLastIndex(([low]) => low > 0) + 1);
  return digits.reduceRight((rest, [low, high], at) => {
    const from = `${at === point ? '"." ' : ""}[${low}-${high}] ${rest}`;
    return at < optionalFrom ? from : `(${from})?`;
  }, "");
}
