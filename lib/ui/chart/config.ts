import type { ChartConfiguration, ChartDataset, ChartOptions } from "chart.js";
import { type ChartData, numberOf } from "./data.js";

export interface Looks {
  readonly text: string;
  readonly line: string;
  readonly page: string;
  readonly series: readonly string[];
  readonly fontFamily: string;
  readonly isStill: boolean;
}

/** So that series differ by more than their colour. */
const POINTS = ["circle", "rect", "triangle", "rectRot"] as const;
const MAX_LABEL_LENGTH = 18;

export function configOf(data: ChartData, looks: Looks): ChartConfiguration {
  const { type, columns, rows } = data;
  const labels = rows.map(([label]) => `${label ?? ""}`);
  const font = { family: looks.fontFamily };
  // Long names read better beside their bars, as long as each has room for a line.
  const isSideways = type === "bar" && rows.length <= 12 && labels.some((label) => label.length > 10);
  const hasNumericX =
    type === "scatter" ? rows.every(([x]) => x === null || numberOf(x) !== null) : type === "line" && isUneven(rows);
  const axis = (title: string | undefined): object => ({
    title: { display: !!title, text: title, color: looks.text, font },
    ticks: { color: looks.text, font },
    grid: { color: looks.line },
    border: { color: looks.line },
  });
  const categories = {
    ...axis(columns[0]),
    type: "category",
    grid: { display: false },
    ticks: { color: looks.text, font, callback: (index: number | string) => shortened(labels[Number(index)] ?? "") },
  };
  // With no separators, since these are often years.
  const numbers = {
    ...axis(columns[0]),
    type: "linear",
    ticks: { color: looks.text, font, format: { useGrouping: false } },
  };
  const across = hasNumericX ? numbers : categories;
  const values = axis(columns.length === 2 ? columns[1] : undefined);
  const scales = isSideways ? { x: values, y: across } : { x: across, y: values };
  return {
    type,
    data: {
      labels: hasNumericX ? [] : labels,
      datasets: columns.slice(1).map((_, index) => seriesOf(data, index, hasNumericX, looks)),
    },
    options: {
      maintainAspectRatio: false,
      animation: looks.isStill ? false : { duration: 300 },
      indexAxis: isSideways ? "y" : "x",
      interaction: type === "line" ? { mode: "index", intersect: false } : {},
      scales: (type === "pie" ? {} : scales) as ChartOptions["scales"],
      plugins: {
        legend: {
          display: type === "pie" || columns.length > 2,
          position: "bottom",
          labels: { color: looks.text, font, usePointStyle: true, boxHeight: 8 },
        },
        tooltip: { titleFont: font, bodyFont: font },
      },
    },
  };
}

function seriesOf({ type, columns, rows }: ChartData, index: number, hasNumericX: boolean, looks: Looks): ChartDataset {
  // Past the palette, steps of the golden angle keep hues apart.
  const colourAt = (place: number): string => looks.series[place] ?? `hsl(${(place * 137.5) % 360} 55% 52%)`;
  const fill = type === "pie" ? rows.map((_, row) => colourAt(row)) : colourAt(index);
  const edge = type === "pie" ? looks.page : fill;
  const points = rows.map((row) => ({ x: numberOf(row[0]), y: numberOf(row[index + 1]) }));
  return {
    label: columns[index + 1],
    data: hasNumericX ? points.filter(({ x, y }) => x !== null && y !== null) : points.map(({ y }) => y),
    backgroundColor: fill,
    borderColor: edge,
    // The library cannot parse newer colour spaces to work these out.
    hoverBackgroundColor: fill,
    hoverBorderColor: edge,
    borderWidth: type === "bar" ? 0 : 2,
    maxBarThickness: 64,
    pointStyle: type === "pie" ? "circle" : POINTS[index % POINTS.length],
    pointRadius: rows.length > 60 ? 1 : 3,
  } as ChartDataset;
}

/** Whether the x values are numbers at unequal steps, which equal spacing would misdraw. */
function isUneven(rows: ChartData["rows"]): boolean {
  const xs = rows.map(([x]) => x);
  if (!xs.every((x) => typeof x === "number")) return false;
  return new Set(xs.slice(1).map((x, before) => x - (xs[before] as number))).size > 1;
}

function shortened(label: string): string {
  const characters = [...label];
  return characters.length > MAX_LABEL_LENGTH ? `${characters.slice(0, MAX_LABEL_LENGTH - 1).join("")}…` : label;
}
