import {
  ArcElement,
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PieController,
  PointElement,
  ScatterController,
  Tooltip,
} from "chart.js";
import { configOf, type Looks } from "./config.js";
import type { ChartData } from "./data.js";

Chart.register(
  ArcElement,
  BarController,
  BarElement,
  CategoryScale,
  LinearScale,
  LineController,
  LineElement,
  PieController,
  PointElement,
  ScatterController,
  Legend,
  Tooltip,
);

/** Draws in the colours of `palette`'s children, and again when they change. Returns a function that ends this. */
export function draw(canvas: HTMLCanvasElement, palette: HTMLElement, data: ChartData): () => void {
  const chart = new Chart(canvas, configOf(data, looksOf(palette)));
  let frame = 0;
  const recolour = (): void => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => {
      const config = configOf(data, looksOf(palette));
      Object.assign(chart, { data: config.data, options: config.options });
      chart.update();
    });
  };
  // No event tells of a new theme on an ancestor, but the swatches' transitions do.
  palette.addEventListener("transitionend", recolour);
  // A closed panel runs no transitions.
  const opening = new ResizeObserver(recolour);
  opening.observe(palette);
  return () => {
    palette.removeEventListener("transitionend", recolour);
    opening.disconnect();
    cancelAnimationFrame(frame);
    chart.destroy();
  };
}

function looksOf(palette: HTMLElement): Looks {
  const [text = "", line = "", page = "", ...series] = Array.from(
    palette.children,
    (swatch) => getComputedStyle(swatch).color,
  );
  const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
  return { text, line, page, series, isStill, fontFamily: getComputedStyle(palette).fontFamily };
}
