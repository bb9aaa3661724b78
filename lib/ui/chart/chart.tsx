// Draws the chart in a tool's result, with a table of the same numbers. The whole folder loads on first use, and the
// charting library after it, so that the table is there even if the library is not.
import { memo, type ReactNode, useEffect, useLayoutEffect, useMemo, useRef, useState } from "react";
import { adoptStyles } from "../style/adopt.js";
import { useSurroundings } from "../surroundings.js";
import { type ChartData, chartDataOf } from "./data.js";
import styles from "./sheet.js";
import { DataTable } from "./table.js";

/** index.css gives each of these a colour, for the canvas to copy. */
const SWATCHES = ["text", "line", "page", "1", "2", "3", "4", "5", "6", "7", "8"];

const styled = new WeakSet<Node>();

export const Chart = memo(function Chart({ value }: { value: unknown }): ReactNode {
  const data = useMemo(() => chartDataOf(value), [value]);
  return data && <Figure data={data} />;
});

function Figure({ data }: { data: ChartData }): ReactNode {
  const { labels } = useSurroundings();
  const figure = useRef<HTMLElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const palette = useRef<HTMLSpanElement>(null);
  const [hasFailed, setFailed] = useState(false);
  const [wantsTable, setWantsTable] = useState(false);

  useLayoutEffect(() => {
    if (figure.current) adoptStyles(figure.current, styles, styled);
  }, []);

  useEffect(() => {
    let isWanted = true;
    let erase: (() => void) | undefined;
    import("./draw.js")
      .then(({ draw }) => {
        if (isWanted && canvas.current && palette.current) erase = draw(canvas.current, palette.current, data);
      })
      .catch((error: unknown) => {
        console.warn("tabagent: a chart is shown as a table.", error);
        setFailed(true);
      });
    return () => {
      isWanted = false;
      erase?.();
    };
  }, [data]);

  return (
    <figure className="ta-chart" part="chart" ref={figure}>
      <figcaption dir="auto">{data.title}</figcaption>
      {!hasFailed && (
        <>
          <div className="ta-plot">
            <canvas role="img" aria-label={data.title} ref={canvas} />
            <span className="ta-palette" ref={palette}>
              {SWATCHES.map((name) => (
                <span key={name} data-swatch={name} />
              ))}
            </span>
          </div>
          <button type="button" aria-pressed={wantsTable} onClick={() => setWantsTable(!wantsTable)}>
            {labels.showTable}
          </button>
        </>
      )}
      <DataTable data={data} isShown={hasFailed || wantsTable} />
    </figure>
  );
}
