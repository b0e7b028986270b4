import { formatLimits, formatMeasured, formatQuantity } from "./format.js";
import type { Attempt, Measurement, RunHeader, RunRecord } from "./record.js";

export const VIRTUAL_NOTICE = "Virtual bench: no physical unit was tested.";

/** What every report and export of the run must say. */
export function noticesOf({ bench, notice }: RunHeader): string[] {
  return [...(bench.virtual ? [VIRTUAL_NOTICE] : []), ...(notice ? [notice] : [])];
}

export function formatExpected({ expected, unit }: Measurement): string {
  if (!expected) return "";
  const window = `${formatQuantity(expected.min, unit)} to ${formatQuantity(expected.max, unit)}`;
  return expected.min === expected.max ? formatQuantity(expected.value, unit) : window;
}

/** `idle: 71 µA ± 2 µA; limit ≤ 60 µA` */
export function describeMeasurement(measurement: Measurement): string {
  const { name, unit, expected, note } = measurement;
  const limits = formatLimits(measurement.limits, unit);
  const parts = [
    `${name}: ${formatMeasured(measurement)}`,
    limits && `limit ${limits}`,
    expected && `expected ${formatExpected(measurement)} (${expected.provenance})`,
    note,
  ];
  return parts.filter(Boolean).join("; ");
}

/** Why an attempt did not pass, a line for each reason. */
export function reasonsOf({ problem, measurements }: Attempt): string[] {
  const bad = measurements.filter(({ outcome }) => outcome === "fail" || outcome === "inconclusive");
  return [...(problem ? [problem.message] : []), ...bad.map(describeMeasurement)];
}

/** Why a run did not pass, other than by its steps. */
export function runProblemsOf({ problems, steps, outcome }: RunRecord): string[] {
  const messages = problems.map((problem) => problem.message);
  const tested = steps.some((step) => step.phase === "test" && step.outcome !== "skipped");
  if (outcome === "error" && !tested) messages.push("No test step ran");
  if (outcome === "aborted" && messages.length === 0) messages.push("The run did not reach its end");
  return messages;
}

/** The last attempts' measurements, each under a name that is unique in the run. */
export function namedMeasurements({
  steps,
}: RunRecord): Map<string, { step: string; measurement: Measurement }> {
  const uses = new Map<string, number>();
  for (const { name } of steps.flatMap((step) => step.measurements))
    uses.set(name, (uses.get(name) ?? 0) + 1);
  const unique = uniqueNamer();
  const named = new Map<string, { step: string; measurement: Measurement }>();
  for (const step of steps) {
    for (const measurement of step.measurements) {
      const name = uses.get(measurement.name) === 1 ? measurement.name : `${step.name}: ${measurement.name}`;
      named.set(unique(name), { step: step.name, measurement });
    }
  }
  return named;
}

/** Gives a name back as it is the first time, then as `name (2)`, `name (3)`. */
export function uniqueNamer(): (name: string) => string {
  const counts = new Map<string, number>();
  return function unique(name: string): string {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return count === 1 ? name : unique(`${name} (${count})`);
  };
}
