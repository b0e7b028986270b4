import { reasonFor } from "../../errors.js";
import { displayUnit, formatQuantity } from "../../format.js";
import { type Markup, markup } from "../../markup.js";
import type { Axis, PlotFigure } from "../../record.js";
import { readSeries } from "../../store/series-file.js";
import { reduceSeries } from "./reduce-series.js";

/** Some ten times what a screen shows, which keeps zooming useful and a plot under about 500 kB. */
const POINTS_PER_PLOT = 30_000;
const LEAST_POINTS_PER_SERIES = 3000;

/** The figure's data, which assets/report-plots.js draws in the browser. */
export function drawPlot(figure: PlotFigure, folderPath: string): Markup {
  const maxPoints = Math.max(LEAST_POINTS_PER_SERIES, Math.floor(POINTS_PER_PLOT / figure.series.length));
  let reduced: Float64Array[];
  try {
    reduced = figure.series.map((series) => reduceSeries(readSeries(folderPath, series), maxPoints));
  } catch (error) {
    return markup`<p class="problem">The points of this plot could not be read: ${reasonFor(error)}</p>`;
  }
  const { spans = [], limitLines = [], markers = [] } = figure;
  const plot = {
    x: shownAxis(figure.x, largestMagnitude(reduced, 0)),
    y: shownAxis(figure.y, largestMagnitude(reduced, 1)),
    decadeLabels: figure.y.logarithmic ? decadeLabels(figure.y.unit) : undefined,
    series: figure.series.map(({ name, style }) => ({ name, style })),
    spans,
    limitLines,
    markers,
  };
  // Base64 needs no escaping, so it is kept apart from the rest.
  const points = reduced.map((pairs) => Buffer.from(pairs.buffer).toString("base64")).join(" ");
  const shortened = figure.series.some((series) => series.points > maxPoints);
  return markup`<div class="plot" data-plot="${JSON.stringify(plot)}" data-points="${points}"></div>
<p class="hint"><span class="screen-only">Drag to zoom; double-click to see all. </span>${
    shortened &&
    "Long traces are reduced to each stretch's lowest and highest point; the run's folder holds them all."
  }</p>`;
}

function shownAxis({ label, unit }: Axis, magnitude: number): Axis & { factor: number } {
  return { label, ...displayUnit(magnitude, unit) };
}

function largestMagnitude(series: readonly Float64Array[], column: 0 | 1): number {
  let largest = 0;
  for (const pairs of series) {
    for (let index = column; index < pairs.length; index += 2) {
      const magnitude = Math.abs(pairs[index] ?? 0);
      if (magnitude > largest && magnitude < Infinity) largest = magnitude;
    }
  }
  return largest;
}

function decadeLabels(unit: string): Record<number, string> {
  const exponents = Array.from({ length: 25 }, (_, index) => index - 12);
  return Object.fromEntries(exponents.map((exponent) => [exponent, formatQuantity(10 ** exponent, unit)]));
}
