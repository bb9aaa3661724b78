// Reads a workbook's cells. It does its work on the calling thread, so call it inside a worker.
import { AgentError, messageOf } from "../../core/values/errors.js";
import { general, numberStyles } from "./office/number-formats.js";
import { linkedParts, linkFrom, mainPart } from "./office/parts.js";
import { type Attributes, child, isOn, scanXml } from "./office/xml.js";
import { openZip, type Zip } from "./office/zip.js";
import { importNumfmt } from "./packages.js";
import { damaged, refusal } from "./refusals.js";

const MAX_ROWS = 1_048_576;
/** With the empty ones to the left of a value. */
const MAX_CELLS = 20_000_000;

export interface Cell {
  /** A date or a time is ISO text. A duration is a number of days. */
  readonly value: string | number | boolean;
  readonly isDate?: boolean;
  /** As the person sees it. */
  readonly text: string;
}

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  /** `rows[0][0]` is A1. A blank row is an empty array. */
  readonly rows: (Cell | undefined)[][];
}

/** A sheet, and what it holds besides its values. */
export interface FullSheet extends Sheet {
  readonly part: string;
  readonly merged: string[];
  readonly hiddenRows: Set<number>;
  readonly hiddenColumns: [first: number, last: number][];
}

type MakeCell = (attributes: Attributes, stored: string) => Cell | undefined;

export async function readSheets(bytes: Uint8Array): Promise<Sheet[]> {
  try {
    return (await readFullSheets(await openZip(bytes))).map(({ name, isHidden, rows }) => ({ name, isHidden, rows }));
  } catch (cause) {
    throw cause instanceof AgentError ? cause : damaged(messageOf(cause));
  }
}

export async function readFullSheets(zip: Zip): Promise<FullSheet[]> {
  const { root, links } = mainPart(zip, "xl/workbook.xml", "workbook");
  const is1904 = isOn(child(root, "workbookPr")?.attributes.date1904);
  const styles = numberStyles(await importNumfmt(), linkedParts(zip, links, "styles")[0], is1904);
  const stringsPart = links.find(({ type }) => type === "sharedStrings")?.target ?? "xl/sharedStrings.xml";
  const strings = zip.sizeOf(stringsPart) ? sharedStrings(zip, stringsPart) : [];
  const makeCell: MakeCell = ({ t: type = "n", s: style = "0" }, stored) => {
    if (type === "s") return strings[Number(stored)];
    if (type === "b") return { value: isOn(stored), text: isOn(stored) ? "TRUE" : "FALSE" };
    if (type === "d") {
      const iso = stored.replace(/T00:00:00(\.0+)?Z?$/, "");
      return { value: iso, isDate: true, text: iso };
    }
    const value = type === "n" ? Number(stored) : Number.NaN;
    if (!Number.isFinite(value)) return textCell(stored);
    // Some writers store more digits than a number can hold.
    if (/^\d{16,}$/.test(stored) && !Number.isSafeInteger(value)) return textCell(stored);
    return (styles[Number(style)] ?? general)(value);
  };
  const budget = { cells: MAX_CELLS };
  return (child(root, "sheets")?.children ?? []).map((element) => {
    const { name = "", state = "visible" } = element.attributes;
    const part = linkFrom(element, links)?.target;
    if (!part) throw damaged(`its sheet "${name}" is missing`);
    return { name, isHidden: state !== "visible", part, ...readGrid(zip, part, makeCell, budget) };
  });
}

function textCell(stored: string): Cell | undefined {
  const text = stored.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
  return text ? { value: text, text } : undefined;
}

function sharedStrings(zip: Zip, part: string): (Cell | undefined)[] {
  const cells: (Cell | undefined)[] = [];
  let stored = "";
  let isInText = false;
  // Japanese text is followed by its pronunciation, which the cell does not show.
  let isInReading = false;
  scanXml(zip, part, {
    open(name) {
      isInText = name === "t" && !isInReading;
      if (name === "rPh") isInReading = true;
    },
    text(text) {
      if (isInText) stored += text;
    },
    close(name) {
      isInText = false;
      if (name === "rPh") isInReading = false;
      if (name !== "si") return;
      if (cells.push(textCell(stored)) > MAX_CELLS) throw tooManyCells();
      stored = "";
    },
  });
  return cells;
}

const tooManyCells = (): AgentError =>
  refusal("The file is too large: it has more than the limit of 20 million cells.");

/** From 0, for a reference such as "AB12". */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 64; at++) column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

type Grid = Omit<FullSheet, "name" | "isHidden" | "part">;

function readGrid(zip: Zip, part: string, makeCell: MakeCell, budget: { cells: number }): Grid {
  const grid: Grid = { rows: [], merged: [], hiddenRows: new Set(), hiddenColumns: [] };
  let row = -1;
  let column = -1;
  let cell: Attributes = {};
  let stored = "";
  let formula: string | undefined;
  let inside = "";
  let isInReading = false;

  function place(made: Cell): void {
    if (!(row >= 0 && row < MAX_ROWS && column >= 0)) throw damaged("a cell lies outside its sheet");
    budget.cells -= Math.max(0, row + 1 - grid.rows.length) + Math.max(0, column + 1 - (grid.rows[row]?.length ?? 0));
    if (budget.cells < 0) throw tooManyCells();
    while (grid.rows.length <= row) grid.rows.push([]);
    const cells = grid.rows[row] as (Cell | undefined)[];
    while (cells.length < column) cells.push(undefined);
    cells[column] = made;
  }

  scanXml(zip, part, {
    open(name, attributes) {
      inside = name;
      if (name === "c") {
        cell = attributes;
        column = attributes.r ? columnOf(attributes.r) : column + 1;
        stored = "";
        formula = undefined;
      } else if (name === "row") {
        row = attributes.r ? Number(attributes.r) - 1 : row + 1;
        column = -1;
        if (isOn(attributes.hidden)) grid.hiddenRows.add(row);
      } else if (name === "f") formula = "";
      else if (name === "rPh") isInReading = true;
      else if (name === "mergeCell") grid.merged.push(attributes.ref ?? "");
      else if (name === "col" && isOn(attributes.hidden))
        grid.hiddenColumns.push([Number(attributes.min) - 1, Number(attributes.max) - 1]);
    },
    text(text) {
      if (inside === "v" || (inside === "t" && !isInReading)) stored += text;
      else if (inside === "f") formula += text;
    },
    close(name) {
      inside = "";
      if (name === "rPh") isInReading = false;
      if (name !== "c") return;
      const isUncomputed = formula !== undefined && cell.t !== "str";
      const made = stored ? makeCell(cell, stored) : isUncomputed && textCell(`[No saved value: =${formula}]`);
      if (made) place(made);
    },
  });
  return grid;
}
