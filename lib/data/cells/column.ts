// Decides a column's type from its profile, and says what was in doubt.
import type { Cell } from "../formats/grid.js";
import type { ReadAs, Value } from "../protocol.js";
import { counted } from "../report.js";
import { type DateOrder, readDate } from "./dates.js";
import { type DecimalMark, readNumber } from "./numbers.js";
import { BLANK_MARKER, NULL_MARKER, type Profile } from "./profile.js";

const POSTCODE_OR_PHONE =
  /(?:^|[^a-z])(?:zip|zip.?code|post(?:al)?.?code|code.postal|plz|postleitzahl|phone|tele[fp]h?one?|fax)(?:.?(?:number|nummer|no|nr)\.?)?$/i;
const DATE_NAME = /(?:^|[^a-z])(?:date|day|datum|fecha)(?:$|[^a-z])/i;
const IDENTIFIER = /(?:^|[^a-z])(?:id|code|sku|ref|no|nr|ip|version|account)\.?$/i;
/** Names under which even a value with a point is a code. "Savings account" can head amounts. */
const DOTTED_CODE = /(?:^|[^a-z])(?:id|code|sku|ref|version)$|^account$/i;
/** Such as "1,200 kg" or "$1.5M", of which SQLite would add up only the first digits. */
const QUANTITY = /^-?\p{Sc}?\d[\d.,\s]*[\p{L}°²³/]{1,5}\.?$/u;
const MAX_REMEMBERED = 5000;

/** What the whole file suggests, for a column whose own cells do not tell. */
export interface Habits {
  readonly mark?: DecimalMark;
  readonly order?: DateOrder;
  readonly looksEuropean: boolean;
}

export interface Column {
  readonly name: string;
  readonly type: "number" | "date" | "text";
  /** For the list of columns, as in "number, €". */
  readonly label: string;
  read(cell: Cell, row: number): Value;
  /** Complete once every cell has been read. */
  notes(): string[];
}

export function columnOf(name: string, profile: Profile, habits: Habits, readAs: ReadAs): Column {
  if (readAs.text_columns?.some((each) => each.toLowerCase() === name.toLowerCase()))
    return { name, type: "text", label: "text", read: (cell) => (cell === "" ? null : String(cell)), notes: () => [] };
  const numbers = profile.count("number", "point", "comma", "either mark");
  const fractions = numbers - profile.count("number");
  const dates = profile.count("date", "dmy", "mdy", "either order");
  const [texts, codes] = [profile.count("text"), profile.count("code")];
  if (dates > texts + numbers + codes) return dateColumn(name, profile, habits, readAs.date_order);
  const isNamedAsCode = POSTCODE_OR_PHONE.test(name) || (texts > 0 && IDENTIFIER.test(name));
  const isDotted = profile.hasDottedMonths || (profile.hasFinalZeros && DOTTED_CODE.test(name));
  const isCode = isDotted || (!fractions && (isNamedAsCode || codes > 0 || profile.hasMixedCodes));
  if (numbers > 0 && numbers >= texts + dates && numbers >= codes && !isCode)
    return numberColumn(name, profile, habits, readAs.decimal);
  const example = profile.example("text").slice(0, 40) || profile.example("code");
  const invitesSum =
    !isNamedAsCode &&
    !isDotted &&
    ((numbers > 0 && numbers * 10 >= texts && texts + fractions > 0) || QUANTITY.test(example));
  const warning = `Warning: "${name}" is text, since it has values such as ${JSON.stringify(example)}. A sum of it is not reliable.`;
  const notes = [...(invitesSum ? [warning] : []), ...lostDigits(name, profile)];
  const read = (cell: Cell): Value => (cell === "" || NULL_MARKER.test(String(cell)) ? null : String(cell));
  return { name, type: "text", label: "text", read, notes: () => notes };
}

function lostDigits(name: string, { shortened }: Profile): string[] {
  const cause =
    "A spreadsheet may have cut these numbers short. If they are ids, their last digits are not in the file.";
  return shortened ? [`Warning: "${name}" has values such as ${shortened}. ${cause}`] : [];
}

function numberColumn(name: string, profile: Profile, habits: Habits, chosen: DecimalMark | undefined): Column {
  const [points, commas] = [profile.count("point"), profile.count("comma")];
  const example = profile.example("either mark");
  const guess = habits.mark ?? (habits.looksEuropean && example.includes(",") ? "," : ".");
  const mark = chosen ?? (points === commas ? guess : points > commas ? "." : ",");
  const other = mark === "." ? "," : ".";
  const units = [...profile.units];
  const notes = lostDigits(name, profile);
  if (example && !chosen && !points === !commas) {
    const readings = `${example} was read as ${readNumber(example, mark)}, but may be ${readNumber(example, other)}`;
    notes.push(`Warning: "${name}" is ambiguous: ${readings}. For that, pass read_as: [{"decimal":"${other}"}].`);
  }
  if (points && commas)
    notes.push(
      `Warning: "${name}" mixes decimal marks, as in ${profile.example("point")} and ${profile.example("comma")}.`,
    );
  if (DATE_NAME.test(name) && /^[2-5]\d{4}(?:\.\d+)?$/.test(profile.example("number") || profile.example("point")))
    notes.push(`"${name}" may hold a spreadsheet's day numbers. If so, its date is date("${name}" + 2415018.5).`);
  if (DATE_NAME.test(name) && /^(?:19|20)\d\d[01]\d[0-3]\d$/.test(profile.example("number")))
    notes.push(
      `"${name}" may hold dates as YYYYMMDD. If so, its date is format('%d-%02d-%02d', "${name}" / 10000, "${name}" % 10000 / 100, "${name}" % 100).`,
    );
  if (units.length > 1) notes.push(`Warning: "${name}" mixes the units ${units.join(", ")}, which were not converted.`);
  const details = [
    mark === "," && (commas || example) ? "decimal comma" : "",
    ...units.map((unit) => (unit === "%" ? "5% is 0.05" : unit)),
  ];
  const label = ["number", ...details.filter(Boolean)].join(", ");
  return strictColumn(
    { name, type: "number", label },
    notes,
    (text) => readNumber(text, mark) ?? readNumber(text, other),
  );
}

const secondsIn = (name: string): string => `sum(unixepoch("${name}") - unixepoch('00:00'))`;

function dateColumn(name: string, profile: Profile, habits: Habits, chosen: DateOrder | undefined): Column {
  const [dayFirst, monthFirst] = [profile.count("dmy"), profile.count("mdy")];
  const example = profile.example("either order");
  const guess = habits.order ?? (habits.looksEuropean || habits.mark === "," || !example.includes("/") ? "dmy" : "mdy");
  const order = chosen ?? (dayFirst === monthFirst ? guess : dayFirst > monthFirst ? "dmy" : "mdy");
  const other = order === "dmy" ? "mdy" : "dmy";
  const notes: string[] = [];
  if (example && !chosen && !dayFirst === !monthFirst) {
    const readings = `${example} was read as ${readDate(example, order)}, but may be ${readDate(example, other)}`;
    notes.push(`Warning: "${name}" is ambiguous: ${readings}. For that, pass read_as: [{"date_order":"${other}"}].`);
  }
  if (profile.hasShortYears) notes.push(`"${name}" has two-digit years, read as 1950 to 2049.`);
  const short = profile.example("dmy") || example;
  const yearFirst = !chosen && !monthFirst && /^\d\d-\d\d-\d\d(?!\d)/.test(short) && readDate(short, "ymd");
  if (yearFirst) {
    const readings = `${short} was read as ${readDate(short, order)}, but may be ${yearFirst}`;
    notes.push(`Warning: "${name}" is ambiguous: ${readings}. For that, pass read_as: [{"date_order":"ymd"}].`);
  }
  if (/^\d\d?:\d\d(?::\d\d)?$/.test(profile.example("date")))
    notes.push(`"${name}" has times as text. To add them up, use ${secondsIn(name)}, which gives seconds.`);
  if (profile.hasOffsets)
    notes.push(
      `Warning: "${name}" has time zones, so date() and strftime() give the day in UTC. For the day as written, use substr("${name}", 1, 10).`,
    );
  else if (profile.hasTimes) notes.push(`"${name}" has times, so compare date("${name}") with a day.`);
  const label = example || dayFirst || monthFirst ? `date, from ${order}` : "date";
  const known = new Map<string, string | undefined>();
  return strictColumn({ name, type: "date", label }, notes, (text) => {
    const date = known.get(text) ?? readDate(text, order);
    if (known.size < MAX_REMEMBERED) known.set(text, date);
    return date;
  });
}

/** A cell that `parse` refuses becomes NULL, and is reported. */
function strictColumn(
  heading: Pick<Column, "name" | "type" | "label">,
  notes: string[],
  parse: (text: string) => Value | undefined,
): Column {
  const { name, type } = heading;
  const examples: string[] = [];
  let strays = 0;
  return {
    ...heading,
    read(cell, row) {
      if (cell === "") return null;
      if (typeof cell === "number" && type === "number") return cell;
      const text = String(cell);
      const value = parse(text);
      if (value !== undefined || BLANK_MARKER.test(text)) return value ?? null;
      if (strays++ < 3) examples.push(`${JSON.stringify(text.slice(0, 40))} in row ${row}`);
      return null;
    },
    notes() {
      const found = `${counted(strays, "value")} that could not be read as a ${type}, now NULL: ${examples.join(", ")}`;
      const advice = `To see the column as written, pass read_as: [{"text_columns":[${JSON.stringify(name)}]}].`;
      return strays ? [...notes, `Warning: "${name}" has ${found}. ${advice}`] : notes;
    },
  };
}
