export const oneLine = (text: string): string => text.trim().replace(/\s*[\r\n]\s*/g, " / ");

export const tableRow = (cells: readonly string[]): string =>
  `| ${cells.map((cell) => oneLine(cell).replaceAll("|", "\\|")).join(" | ")} |`;

/** As Markdown. */
export function table(rows: readonly (readonly string[])[]): string {
  const [head, ...body] = rows;
  return head ? [head, head.map(() => "---"), ...body].map(tableRow).join("\n") : "";
}

/** What stands in the places that a merged cell covers, so that the columns stay in line. */
export const MERGED_LEFT = "(merged with left)";
export const MERGED_ABOVE = "(merged with above)";
