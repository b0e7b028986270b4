import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";

export const INK = { line: "#1f5fa8", band: "#1f5fa81f", bad: "#b3202c", quiet: "#5a6473", grid: "#e9ecf1" };

interface Props {
  /** The chart is made anew when this changes; otherwise only its data is replaced. */
  readonly identity: string;
  readonly data: uPlot.AlignedData;
  readonly options: Omit<uPlot.Options, "width" | "height">;
}

/** Sized with the page's text, which follows the screen. */
export function axis(format?: (value: number) => string, more: uPlot.Axis = {}): uPlot.Axis {
  const remPixels = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  const isVertical = more.side === 3;
  return {
    font: `${0.78 * remPixels}px ${getComputedStyle(document.body).fontFamily}`,
    stroke: INK.quiet,
    grid: { stroke: INK.grid, width: 1 },
    ticks: { show: false },
    size: remPixels * (isVertical ? 4.8 : 2.2),
    space: remPixels * (isVertical ? 2.2 : 6),
    ...(format && { values: (_, splits) => splits.map((value) => (value === null ? "" : format(value))) }),
    ...more,
  };
}

export function Chart({ identity, data, options }: Props): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | undefined>(undefined);
  useLayoutEffect(() => {
    const element = holder.current;
    if (!element) return undefined;
    const size = (): { width: number; height: number } => ({
      width: element.clientWidth,
      height: element.clientHeight,
    });
    const chart = new uPlot(
      { legend: { show: false }, cursor: { show: false }, ...options, ...size() },
      data,
      element,
    );
    const resizing = new ResizeObserver(() => chart.setSize(size()));
    resizing.observe(element);
    plot.current = chart;
    return () => {
      resizing.disconnect();
      chart.destroy();
    };
  }, [identity]);
  useLayoutEffect(() => plot.current?.setData(data), [data]);
  return <div class="chart" ref={holder} />;
}
