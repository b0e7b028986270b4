import type { RunRecord } from "../../results/index.js";

type Measurement = RunRecord["steps"][number]["measurements"][number];

export function measured(record: RunRecord, name: string): Measurement {
  const found = record.steps
    .flatMap((step) => step.measurements)
    .find((measurement) => measurement.name === name);
  if (!found) throw new Error(`The record has no measurement ${name}`);
  return found;
}

/** The steps that neither passed nor were skipped, by name. */
export function badSteps(record: RunRecord): string[] {
  return record.steps
    .filter(({ outcome }) => outcome !== "pass" && outcome !== "skipped")
    .map(({ name }) => name);
}
