import { type Element, elementsIn, findAll } from "./tree.js";

/** A span is written out as empty cells, so it must not be able to multiply a page's size. */
const MAX_SPAN = 32;

const isCell = ({ name }: Element): boolean => name === "td" || name === "th";

/** A Markdown table, or `undefined` for one that only lays out a page or that rows of text cannot hold. */
export function toTable(table: Element, oneLine: (cell: Element) => string): string | undefined {
  if (table.attributes.role === "presentation") return undefined;
  if (findAll(table, ({ name }) => name === "table").length) return undefined;
  const rows = findAll(table, ({ name }) => name === "tr").map((row) => findAll(row, isCell));
  const captions = elementsIn(table).filter(({ name }) => name === "caption");
  const cells = rows.flat();
  const hasStrayText = [...cells, ...captions].reduce((sum, { size }) => sum + size, 0) < table.size;
  const hasHeadings = cells.some(({ name }) => name === "th");
  const isGrid = rows.some((row) => row.length > 1) && !findAll(table, ({ name }) => /^(h[12]|pre)$/.test(name)).length;
  if (hasStrayText || !(hasHeadings || isGrid)) return undefined;

  /** For each column, the first row that a cell from above no longer covers. */
  const coveredUntil: number[] = [];
  const grid = rows.map((row, index) => {
    const line: string[] = [];
    for (const cell of row) {
      while (line.length < MAX_SPAN && (coveredUntil[line.length] ?? 0) > index) line.push("");
      for (let part = 0; part < spanOf(cell.attributes.colspan, MAX_SPAN); part++) {
        coveredUntil[line.length] = index + spanOf(cell.attributes.rowspan, rows.length);
        line.push(part ? "" : oneLine(cell).replaceAll("|", "\\|"));
      }
    }
    return line;
  });
  const [header = [], ...body] = grid.filter((line) => line.length);
  const lines = [coveredUntil.map((_, column) => header[column] ?? ""), coveredUntil.map(() => "---"), ...body];
  const text = lines.map((line) => `| ${line.join(" | ")} |`).join("\n");
  return [...captions.map(oneLine), text].join("\n\n");
}

const spanOf = (text = "", max: number): number => Math.min(Math.max(Number.parseInt(text, 10) || 1, 1), max);
