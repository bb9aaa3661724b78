import type { ReactNode } from "react";
import type { Cell, ChartData } from "./data.js";

/** Fifteen digits keep all that a number holds, and hide the noise of a sum such as 0.1 + 0.2. */
const NUMBERS = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 15 });

const shown = (cell: Cell): string | null =>
  typeof cell !== "number" ? cell : Number.isInteger(cell) ? cell.toLocaleString() : NUMBERS.format(cell);

/** A screen reader can read it even while it is not shown. */
export function DataTable({ data, isShown }: { data: ChartData; isShown: boolean }): ReactNode {
  return (
    <div className={isShown ? "ta-numbers" : "ta-numbers ta-unseen"} tabIndex={isShown ? 0 : undefined}>
      <table aria-label={data.title}>
        <thead>
          <tr>
            {data.columns.map((name, column) => (
              <Heading key={column} scope="col" text={name} />
            ))}
          </tr>
        </thead>
        <tbody>
          {data.rows.map(([label, ...values], row) => (
            <tr key={row}>
              <Heading scope="row" text={`${label ?? ""}`} />
              {values.map((value, column) => (
                <td key={column}>{shown(value)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** An empty heading would be announced as one, and name nothing. */
function Heading({ scope, text }: { scope: "col" | "row"; text: string }): ReactNode {
  return text.trim() ? <th scope={scope}>{text}</th> : <td />;
}
