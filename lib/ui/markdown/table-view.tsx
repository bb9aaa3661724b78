import { memo, type ReactNode } from "react";
import { InlineText } from "./inline-view.js";
import type { Alignment, Row, Table } from "./syntax/tree.js";

/** A browser sizes columns by measuring every row, so a longer table has equal columns until it is complete. */
const MAX_CHUNKS_MEASURED = 4;

const classOf = (alignment: Alignment): string | undefined => alignment && `ta-align-${alignment}`;

export function TableView({
  table: { alignments, header, rows },
  isGrowing,
}: {
  table: Table;
  isGrowing: boolean;
}): ReactNode {
  const isSliced = isGrowing && rows.length > MAX_CHUNKS_MEASURED;
  return (
    <div className="ta-table" dir="auto" tabIndex={0}>
      <table className={isSliced ? "ta-sliced" : undefined}>
        <thead>
          <tr>
            {header.map((text, column) => {
              // A screen reader would announce an empty header.
              const Cell = text ? "th" : "td";
              return (
                <Cell key={column} className={classOf(alignments[column])}>
                  <InlineText text={text} isGrowing={false} />
                </Cell>
              );
            })}
          </tr>
        </thead>
        {rows.map((chunk, index) => (
          <Rows key={index} rows={chunk} alignments={alignments} />
        ))}
      </table>
    </div>
  );
}

const Rows = memo(function Rows({
  rows,
  alignments,
}: {
  rows: readonly Row[];
  alignments: Table["alignments"];
}): ReactNode {
  return (
    <tbody>
      {rows.map((row, index) => (
        <RowView key={index} row={row} alignments={alignments} />
      ))}
    </tbody>
  );
});

const RowView = memo(function RowView({ row, alignments }: { row: Row; alignments: Table["alignments"] }): ReactNode {
  return (
    <tr>
      {alignments.map((alignment, column) => (
        <td key={column} className={classOf(alignment)}>
          <InlineText text={row.cells[column] ?? ""} isGrowing={row.isPartial && column === row.cells.length - 1} />
        </td>
      ))}
    </tr>
  );
});
