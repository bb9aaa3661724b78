import type { Numfmt } from "../packages.js";
import type { Cell } from "../xlsx.js";
import { child, type Element } from "./xml.js";

const DAY_MS = 86_400_000;
const DAYS_FROM_1900_TO_1904 = 1462;

/** Formats that a file names by number alone. The dates among them follow the reader's country, so they show as ISO. */
const BUILT_IN: Readonly<Record<number, string>> = {
  1: "0",
  2: "0.00",
  3: "#,##0",
  4: "#,##0.00",
  5: "#,##0;(#,##0)",
  6: "#,##0;(#,##0)",
  7: "#,##0.00;(#,##0.00)",
  8: "#,##0.00;(#,##0.00)",
  9: "0%",
  10: "0.00%",
  11: "0.00E+00",
  12: "# ?/?",
  13: "# ??/??",
  ...Object.fromEntries([14, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 57, 58].map((id) => [id, "yyyy-mm-dd"])),
  15: "d-mmm-yy",
  16: "d-mmm",
  17: "mmm-yy",
  18: "h:mm AM/PM",
  19: "h:mm:ss AM/PM",
  20: "h:mm",
  21: "h:mm:ss",
  22: "yyyy-mm-dd h:mm",
  32: "h:mm",
  33: "h:mm:ss",
  37: "#,##0;(#,##0)",
  38: "#,##0;(#,##0)",
  39: "#,##0.00;(#,##0.00)",
  40: "#,##0.00;(#,##0.00)",
  41: "#,##0;(#,##0)",
  42: "#,##0;(#,##0)",
  43: "#,##0.00;(#,##0.00)",
  44: "#,##0.00;(#,##0.00)",
  45: "mm:ss",
  46: "[h]:mm:ss",
  47: "mm:ss.0",
  48: "##0.0E+0",
};

type Style = (value: number) => Cell;

/** Excel keeps 15 digits. A narrow column shows fewer, which would spoil a long id. */
export const general: Style = (value) => ({
  value,
  text: String(Number.isInteger(value) ? value : Number(value.toPrecision(15))),
});

/** For each of a workbook's cell styles, what it makes of a number. */
export function numberStyles(numfmt: Numfmt, styles: Element | undefined, is1904: boolean): Style[] {
  const own = new Map(child(styles, "numFmts")?.children.map(({ attributes: a }) => [a.numFmtId, a.formatCode]));
  return (child(styles, "cellXfs")?.children ?? []).map(({ attributes: { numFmtId } }): Style => {
    const pattern = own.get(numFmtId) ?? BUILT_IN[Number(numFmtId)];
    if (!pattern || /^(general|@)$/i.test(pattern) || !numfmt.isValidFormat(pattern)) return general;
    const show = (value: number): string => numfmt.format(pattern, value, { nbsp: false, throws: false }).trim();
    const isDuration = /\[(h+|m+|s+)\]/i.test(pattern);
    if (isDuration || !numfmt.isDateFormat(pattern)) return (value) => ({ value, text: show(value) });
    const { year, month, day } = numfmt.getFormatDateInfo(pattern);
    return (value) => {
      const serial = value + (is1904 ? DAYS_FROM_1900_TO_1904 : 0);
      if (serial < 0 || serial >= 2_958_466) return general(value);
      const isTime = value < 1 && !(year || month || day);
      return { value: isTime ? isoOf(serial).slice(11) : dateOf(serial), isDate: true, text: show(serial) };
    };
  });
}

function isoOf(serial: number): string {
  // Excel counts a 29 February 1900, which never was.
  const days = serial - (serial < 60 ? 25_568 : 25_569);
  return new Date(Math.round(days * DAY_MS)).toISOString().replace(/(\.000)?Z$/, "");
}

const dateOf = (serial: number): string => isoOf(serial).replace(/T00:00:00$/, "");
