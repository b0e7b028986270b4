import type { JSX } from "preact";
import type { ResultsStatus, StationState } from "../../protocol.js";
import type { Desk } from "../input/use-desk.js";
import { Figure, percent, runCount, seconds } from "../parts.js";
import { FixturePanel } from "./fixture-panel.js";
import { ScanBar } from "./scan-bar.js";

function ShiftFigures({ shift, problem }: ResultsStatus): JSX.Element {
  if (!shift) return <section class="card shift empty">{problem ?? "Counting this shift's units…"}</section>;
  const { units, passedFirst, firstPass } = shift.yield;
  const since = new Date(shift.startedAt).toTimeString().slice(0, 5);
  const startToStart = shift.startToStartSeconds;
  return (
    <section class="card shift">
      <Figure
        label="Units this shift"
        value={String(units)}
        note={`${runCount(shift.runs)} since ${since}`}
      />
      <Figure label="First-pass yield" value={percent(firstPass)} note={`${passedFirst} of ${units}`} />
      <Figure
        label="Cycle time"
        value={seconds(shift.cycleSeconds)}
        note={startToStart === null ? "" : `a start every ${seconds(startToStart)}`}
      />
    </section>
  );
}

export function OperatorView({
  state,
  desk,
}: {
  readonly state: StationState;
  readonly desk: Desk;
}): JSX.Element {
  return (
    <main class="operator">
      <div class="desk">
        <ScanBar state={state} desk={desk} />
        <ShiftFigures {...state.results} />
      </div>
      <div class="fixtures" data-count={state.fixtures.length}>
        {state.fixtures.map((view, fixture) => (
          <FixturePanel key={view.name} view={view} fixture={fixture} desk={desk} state={state} />
        ))}
      </div>
      {state.notice && <p class="hint">{state.notice}</p>}
    </main>
  );
}
