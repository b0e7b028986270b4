import { formatMeasured, type Measurement, type RunRecord } from "../../results/index.js";

export interface Difference {
  readonly what: string;
  readonly recorded: string;
  readonly replayed: string;
}

function measurementsOf({ steps }: RunRecord): Map<string, Measurement> {
  return new Map(steps.flatMap(({ measurements }) => measurements.map((one) => [one.name, one] as const)));
}

function agree(recorded: Measurement, replayed: Measurement, sameTiming: boolean): boolean {
  if (recorded.outcome !== replayed.outcome) return false;
  if (recorded.value === replayed.value) return true;
  if (sameTiming || typeof recorded.value !== "number" || typeof replayed.value !== "number") return false;
  return Math.abs(recorded.value - replayed.value) <= (recorded.uncertainty ?? 0);
}

function shown(measurement: Measurement | undefined): string {
  return measurement ? `${formatMeasured(measurement)} (${measurement.outcome})` : "not measured";
}

/** For a replay that diverged: only what it had measured by then. */
export function compareSoFar(recorded: RunRecord, replayed: RunRecord, sameTiming: boolean): Difference[] {
  const measured = measurementsOf(replayed);
  return compareRecords(recorded, replayed, sameTiming).filter(
    ({ what }) => (measured.get(what)?.value ?? null) !== null,
  );
}

/** With the same timing, values must be equal. Without it they may differ by their uncertainty. */
export function compareRecords(recorded: RunRecord, replayed: RunRecord, sameTiming: boolean): Difference[] {
  const differences: Difference[] = [];
  const [before, after] = [measurementsOf(recorded), measurementsOf(replayed)];
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    const [was, is] = [before.get(name), after.get(name)];
    if (was && is && agree(was, is, sameTiming)) continue;
    differences.push({ what: name, recorded: shown(was), replayed: shown(is) });
  }
  const outcomeIn = ({ steps }: RunRecord, name: string): string =>
    steps.find((step) => step.name === name)?.outcome ?? "absent";
  for (const name of new Set([...recorded.steps, ...replayed.steps].map((step) => step.name))) {
    const [was, is] = [outcomeIn(recorded, name), outcomeIn(replayed, name)];
    if (was !== is) differences.push({ what: `step "${name}"`, recorded: was, replayed: is });
  }
  if (recorded.outcome !== replayed.outcome)
    differences.push({ what: "verdict", recorded: recorded.outcome, replayed: replayed.outcome });
  return differences;
}
