import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type uPlot from "uplot";
import type { FailureCause, YieldPeriod } from "../../../../results/database/queries.js";
import { Card, percent } from "../parts.js";
import { axis, Chart, INK } from "./chart.js";

const MOST_CAUSES = 7;
const HALF_DAY_MS = 12 * 3_600_000;

export function YieldCard({
  periods,
  periodMs,
}: {
  readonly periods: readonly YieldPeriod[];
  readonly periodMs: number;
}): JSX.Element {
  const data = useMemo(
    (): uPlot.AlignedData => [
      periods.map(({ startsAt }) => Date.parse(startsAt) / 1000),
      periods.map(({ firstPassInterval }) => firstPassInterval.upper),
      periods.map(({ firstPassInterval }) => firstPassInterval.lower),
      periods.map(({ firstPass }) => firstPass),
    ],
    [periods],
  );
  const style: Intl.DateTimeFormatOptions =
    periodMs < HALF_DAY_MS
      ? { weekday: "short", hour: "2-digit", minute: "2-digit", hourCycle: "h23" }
      : { month: "short", day: "numeric" };
  const edge = { stroke: "transparent", points: { size: 4, fill: "#9db9db" } };
  const halfPeriodSeconds = periodMs / 2000;
  const options: Omit<uPlot.Options, "width" | "height"> = {
    scales: {
      x: {
        range: (chart) => [
          (chart.data[0][0] ?? 0) - halfPeriodSeconds,
          (chart.data[0].at(-1) ?? 0) + halfPeriodSeconds,
        ],
      },
      y: { range: (_, least) => [Math.min(0.9, Math.floor(least * 10) / 10), 1] },
    },
    axes: [
      axis((time) => new Date(time * 1000).toLocaleString(undefined, style)),
      axis((ratio) => `${Math.round(100 * ratio)} %`, { side: 3 }),
    ],
    series: [{}, edge, edge, { stroke: INK.line, width: 2, points: { show: true, size: 7, fill: INK.line } }],
    bands: [{ series: [1, 2], fill: INK.band }],
  };
  return (
    <Card name="yield" title="First-pass yield" tools={<span class="hint">with its 95 % interval</span>}>
      {periods.length > 0 ? (
        <Chart identity={String(periodMs)} data={data} options={options} />
      ) : (
        <p class="empty">No units in this period.</p>
      )}
    </Card>
  );
}

export function ParetoCard({ causes }: { readonly causes: readonly FailureCause[] }): JSX.Element {
  const more = causes.length - MOST_CAUSES;
  const hint = `units, and cumulative share${more > 0 ? ` · ${more} rarer causes not shown` : ""}`;
  return (
    <Card name="pareto" title="Pareto of failures" tools={<span class="hint">{hint}</span>}>
      {causes.length === 0 && <p class="empty">No failures in this period.</p>}
      <ol>
        {causes.slice(0, MOST_CAUSES).map(({ step, measurement, units, cumulativeShare }) => (
          <li key={`${step} ${measurement}`}>
            <span title={step}>{measurement || step}</span>
            <div class="track">
              <div style={{ width: `${(100 * units) / (causes[0]?.units ?? 1)}%` }} />
            </div>
            <b>{units}</b>
            <small>{percent(cumulativeShare)}</small>
          </li>
        ))}
      </ol>
    </Card>
  );
}
