import { namedMeasurements, uniqueNamer } from "./findings.js";
import type { Measurement, RunRecord, StepOutcome } from "./record.js";

/** `changed` has moved, but nothing says which way is worse. `lost` had a value and now has none. */
type Change = "same" | "better" | "changed" | "new" | "worse" | "lost";

interface MeasurementChange {
  readonly name: string;
  readonly change: Change;
  readonly reason?: string;
  readonly before?: Measurement;
  readonly after?: Measurement;
}

interface StepChange {
  readonly name: string;
  readonly change: Change;
  readonly before?: StepOutcome;
  readonly after?: StepOutcome;
}

export interface Comparison {
  readonly regressed: boolean;
  /** Only those whose outcome differs. */
  readonly steps: readonly StepChange[];
  readonly measurements: readonly MeasurementChange[];
}

type Finding = Pick<MeasurementChange, "change" | "reason">;

export function compareRuns(before: RunRecord, after: RunRecord): Comparison {
  const measurements = paired(namedMeasurements(before), namedMeasurements(after)).map(
    ([name, old, now]) => ({
      name,
      ...compareMeasurements(old?.measurement, now?.measurement),
      before: old?.measurement,
      after: now?.measurement,
    }),
  );
  const steps = paired(stepOutcomes(before), stepOutcomes(after))
    .filter(([, old, now]) => old !== now)
    .map(([name, old, now]) => ({ name, change: stepChange(old, now), before: old, after: now }));
  const worse = [...measurements, ...steps].some(({ change }) => change === "worse" || change === "lost");
  return { regressed: worse || (before.outcome === "pass" && after.outcome !== "pass"), steps, measurements };
}

function paired<T>(before: Map<string, T>, after: Map<string, T>): [string, T | undefined, T | undefined][] {
  return [...new Set([...before.keys(), ...after.keys()])].map((name) => [
    name,
    before.get(name),
    after.get(name),
  ]);
}

function stepOutcomes({ steps }: RunRecord): Map<string, StepOutcome> {
  const unique = uniqueNamer();
  return new Map(steps.map((step) => [unique(step.name), step.outcome]));
}

function stepChange(before: StepOutcome | undefined, after: StepOutcome | undefined): Change {
  if (after === undefined || after === "skipped") return before === "pass" ? "lost" : "changed";
  const ranBefore = before !== undefined && before !== "skipped";
  if (after === "pass") return ranBefore ? "better" : "new";
  return before === "pass" || !ranBefore ? "worse" : "changed";
}

function compareMeasurements(before: Measurement | undefined, after: Measurement | undefined): Finding {
  if (after?.outcome === "fail" && before?.outcome !== "fail")
    return { change: "worse", reason: "now fails" };
  if (!after || after.value === null) {
    return before && before.value !== null
      ? { change: "lost", reason: "no longer measured" }
      : { change: "same" };
  }
  if (!before || before.value === null) return { change: "new" };
  if (before.outcome === "fail" && after.outcome !== "fail")
    return { change: "better", reason: "no longer fails" };
  if (before.unit !== after.unit) return { change: "changed", reason: "in another unit" };
  if (typeof before.value !== "number" || typeof after.value !== "number") {
    return { change: before.value === after.value ? "same" : "changed" };
  }
  // The two runs' errors are independent, so their half-widths add in quadrature.
  const noise = Math.hypot(before.uncertainty ?? 0, after.uncertainty ?? 0);
  const [old, now] = [before.value, after.value];
  if (Math.abs(now - old) <= noise) return { change: "same" };

  const better = after.better ?? before.better;
  if (better) {
    const direction = now > old ? "higher" : "lower";
    return { change: direction === better ? "better" : "worse", reason: direction };
  }
  const { min = -Infinity, max = Infinity, equals } = after.limits ?? {};
  const margin = (value: number): number =>
    typeof equals === "number" ? -Math.abs(value - equals) : Math.min(value - min, max - value);
  const offModel = (value: number, { expected }: Measurement): number =>
    Math.abs(value - (expected?.value ?? Number.NaN));
  // With no limit or no expectation these are NaN, which is neither above nor below anything.
  const marginLost = margin(old) - margin(now);
  const strayed = offModel(now, after) - offModel(old, before);
  if (marginLost > noise)
    return { change: "worse", reason: margin(now) < 0 ? "further past a limit" : "nearer a limit" };
  if (strayed > noise) return { change: "worse", reason: "further from the expectation" };
  return { change: marginLost < -noise || strayed < -noise ? "better" : "changed" };
}
