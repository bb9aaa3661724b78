// Dates and times as people write them.

export type DateOrder = "dmy" | "mdy" | "ymd";

const LOCALES = "en en-GB de de-AT fr es it pt nl sv da nb fi pl cs sk hu ro tr el ru uk id".split(" ");
const TIME =
  /(?:^|T|,?\s+(?:(?:at|um|à)\s+)?)(\d\d?)(?::|h(?=\d))(\d\d)(?::(\d\d)([.,]\d+)?)?\s*(?:([ap])\.?\s?m\.?|Uhr)?\s*(Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?$/i;
const NUMERIC = /^(\d{1,4})\s?([-/.年년])\s?(\d\d?)\s?(?:\2|[月월])\s?(\d{1,4})[.日일]?$/;

const fold = (word: string): string =>
  word
    .normalize("NFD")
    .replace(/[\p{M}.]/gu, "")
    .toLowerCase();
const two = (value: number | string): string => String(value).padStart(2, "0");

let names: Map<string, number> | undefined;

/** Each month's names give its number, and each weekday's give 0. Earlier locales win. */
function calendarNames(): Map<string, number> {
  if (names) return names;
  const found = new Map([["mrz", 3]]);
  const learn = (type: "month" | "weekday", options: Intl.DateTimeFormatOptions): void => {
    for (const locale of LOCALES) {
      const format = new Intl.DateTimeFormat(locale, { ...options, timeZone: "UTC" });
      for (let at = 0; at < 12; at++) {
        const date = type === "month" ? Date.UTC(2001, at, 15) : Date.UTC(2001, 0, at + 1);
        const [name = ""] = fold(format.formatToParts(date).find((part) => part.type === type)?.value ?? "").split("-");
        if (!found.has(name)) found.set(name, type === "month" ? at + 1 : 0);
      }
    }
  };
  for (const month of ["long", "short"] as const)
    for (const day of [undefined, "numeric"] as const) learn("month", { month, day });
  for (const weekday of ["long", "short"] as const) learn("weekday", { weekday });
  names = found;
  return found;
}

function isoDate(yearText: string, month: number, day: number): string | undefined {
  if (yearText.length !== 2 && yearText.length !== 4) return undefined;
  const year = Number(yearText) + (yearText.length === 4 ? 0 : Number(yearText) < 50 ? 2000 : 1900);
  if (year < 1000 || month < 1 || month > 12 || day < 1) return undefined;
  return day > 28 && day > new Date(Date.UTC(year, month, 0)).getUTCDate()
    ? undefined
    : `${year}-${two(month)}-${two(day)}`;
}

function readDay(text: string, order: DateOrder): string | undefined {
  const [, first, mark, second = "", third = ""] = NUMERIC.exec(text) ?? [];
  if (!first) return readNamedDay(text);
  if (first.length === 4 || order === "ymd") return isoDate(first, Number(second), Number(third));
  // 1.2.10 is a version.
  if (mark === "." && third.length < 4 && first.length + second.length < 4) return undefined;
  return order === "dmy"
    ? isoDate(third, Number(second), Number(first))
    : isoDate(third, Number(first), Number(second));
}

function readNamedDay(text: string): string | undefined {
  if (!/^\D*\d{1,4}\D+\d{1,4}\D*$/.test(text) || !/\p{L}{3}/u.test(text) || /[^\p{L}\p{M}\d\s.,/'º-]/u.test(text))
    return undefined;
  const words =
    fold(text.replaceAll(".", " ").replace(/(?<=\d)(st|nd|rd|th|er|º)(?!\p{L})/giu, "")).match(/\p{L}+/gu) ?? [];
  const months = words
    .filter((word) => !/^(de|del|feira|of|the|den|г|р|года)$/.test(word))
    .map((word) => calendarNames().get(word));
  const month = months.findLast(Boolean);
  if (!month || months.includes(undefined)) return undefined;
  const [first = "", second = ""] = text.match(/\d+/g) ?? [];
  return first.length === 4 ? isoDate(first, month, Number(second)) : isoDate(second, month, Number(first));
}

/** ISO 8601, with a space before the time, as SQLite writes it. A time zone is kept. */
export function readDate(text: string, order: DateOrder): string | undefined {
  if (text.length > 60 || !/\d\D+\d/.test(text)) return undefined;
  const match = TIME.exec(text);
  if (!match) return readDay(text, order);
  const [, hours = "", minutes = "", seconds = "00", fraction = "", half, zone = ""] = match;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 60) return undefined;
  const [, offsetHours, offsetMinutes = "00"] = /([+-]\d\d):?(\d\d)?/.exec(zone) ?? [];
  const offset = offsetHours ? `${offsetHours}:${offsetMinutes}` : zone && "Z";
  const time = `${two(hour)}:${minutes}:${seconds}${fraction.replace(",", ".")}${offset}`;
  if (match.index === 0) return time;
  const day = readDay(text.slice(0, match.index), order);
  return day && `${day} ${time}`;
}
