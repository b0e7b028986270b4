import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Totals } from "../../../../results/database/queries.js";
import type { InputOf } from "../../http/api.js";
import type { StationState } from "../../protocol.js";
import { useAnswer } from "../api.js";
import { Figure, percent, runCount, Select, seconds } from "../parts.js";
import { MeasurementCard } from "./measurement-card.js";
import { RunsCard } from "./runs-card.js";
import { ParetoCard, YieldCard } from "./yield-cards.js";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const SPANS = {
  "Last hour": { spanMs: HOUR_MS, periodMs: HOUR_MS / 12 },
  "Last 24 hours": { spanMs: DAY_MS, periodMs: HOUR_MS },
  "Last 7 days": { spanMs: 7 * DAY_MS, periodMs: 8 * HOUR_MS },
  "Last 30 days": { spanMs: 30 * DAY_MS, periodMs: DAY_MS },
  "All time": { spanMs: undefined, periodMs: DAY_MS },
};
const REFRESH_MS = 10_000;

/** Which runs the cards are about, and how often they ask again. */
export type Scope = Pick<InputOf<"overview">, "central" | "filter"> & { readonly refreshMs: number };

const named = (names: readonly string[]): [string, string][] =>
  [...new Set(names)].map((name) => [name, name]);

function TotalsCard({ totals }: { readonly totals: Totals }): JSX.Element {
  const { units, firstPass, passedFirst, final } = totals.yield;
  const { error, aborted } = totals.outcomes;
  return (
    <section class="card totals">
      <Figure label="Units" value={String(units)} note={runCount(totals.runs)} />
      <Figure
        label="First-pass yield"
        value={percent(firstPass)}
        note={`${units - passedFirst} failed at first`}
      />
      <Figure label="Final yield" value={percent(final)} note="after retests" />
      <Figure label="Cycle time" value={seconds(totals.cycleSeconds)} note="of a passing run" />
      <Figure label="Bench errors" value={String(error)} note={`${runCount(aborted)} aborted`} />
    </section>
  );
}

export function EngineerView({ state }: { readonly state: StationState }): JSX.Element {
  const { sync } = state.results;
  const [picked, setPicked] = useState({
    span: "Last 24 hours",
    source: "",
    scenario: state.scenario,
    station: "",
    operator: "",
  });
  const pick = (name: keyof typeof picked): { value: string; onPick(value: string): void } => ({
    value: picked[name],
    onPick: (value) => setPicked({ ...picked, ...(name === "source" && { station: "" }), [name]: value }),
  });
  const { spanMs, periodMs } = SPANS[picked.span as keyof typeof SPANS];
  const originMs = useMemo(() => new Date().setHours(0, 0, 0, 0), []);
  // Moved on by the minute, so that not every render asks again.
  const sinceMs = spanMs && Math.floor((Date.now() - spanMs) / 60_000) * 60_000;
  const central = picked.source === "central";
  const filter = {
    virtual: state.virtual,
    scenario: picked.scenario,
    station: picked.station || undefined,
    operator: picked.operator || undefined,
    sinceMs,
  };
  const scope = { central, filter, refreshMs: REFRESH_MS };
  const { value, problem } = useAnswer("overview", { central, filter, periodMs, originMs }, REFRESH_MS);
  const { scenarios = [], stations = [], operators = [] } = value?.choices ?? {};
  const orAll = (names: string[], current: string): [string, string][] => [
    ["", "All"],
    ...named([...names, current].filter(Boolean)),
  ];
  return (
    <main class="engineer">
      <section class="card filters">
        {sync && (
          <Select
            label="Records"
            options={[
              ["", "This station"],
              ["central", "All stations"],
            ]}
            {...pick("source")}
          />
        )}
        <Select label="Period" options={named(Object.keys(SPANS))} {...pick("span")} />
        <Select
          label="Scenario"
          options={named([state.scenario, picked.scenario, ...scenarios])}
          {...pick("scenario")}
        />
        <Select label="Station" options={orAll(stations, picked.station)} {...pick("station")} />
        <Select label="Operator" options={orAll(operators, picked.operator)} {...pick("operator")} />
      </section>
      {value ? (
        <TotalsCard totals={value.totals} />
      ) : (
        <section class="card totals empty">{problem ?? "Reading the records…"}</section>
      )}
      {sync?.problem && <p class="alarm">{sync.problem}</p>}
      {value && (
        <>
          <YieldCard periods={value.periods} periodMs={periodMs} />
          <ParetoCard causes={value.pareto} />
          <MeasurementCard scope={scope} series={value.series} />
          <RunsCard scope={scope} />
        </>
      )}
    </main>
  );
}
