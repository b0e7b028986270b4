import type { Figure, SeriesInput, StoredSeries } from "../record.js";

/** JSON would turn NaN and the infinities into null, and the record would no longer match its schema. */
export function storableFigure(
  figure: Figure<SeriesInput>,
  store: (series: SeriesInput) => StoredSeries,
): Figure {
  switch (figure.kind) {
    case "plot":
      return {
        ...figure,
        series: figure.series.map(store),
        ...(figure.spans && { spans: figure.spans.filter(allFinite) }),
        ...(figure.limitLines && { limitLines: figure.limitLines.filter(allFinite) }),
        ...(figure.markers && { markers: figure.markers.filter(allFinite) }),
      };
    case "histogram":
      return {
        ...figure,
        groups: figure.groups.map(({ name, values }) => ({
          name,
          values: Array.from(values).filter(Number.isFinite),
        })),
      };
    case "table":
      return {
        ...figure,
        rows: figure.rows.map((row) => row.map((cell) => (isUnstorable(cell) ? null : cell))),
      };
    default:
      return figure;
  }
}

function isUnstorable(value: unknown): boolean {
  return typeof value === "number" && !Number.isFinite(value);
}

function allFinite(annotation: object): boolean {
  return !Object.values(annotation).some(isUnstorable);
}
