import { runVirtual } from "../virtual/run-virtual.js";
import type { Trial, TrialResult } from "./trial.js";

export async function runTrial({ scenario, seed, strict, fault }: Trial): Promise<TrialResult> {
  const { outcome, steps } = await runVirtual(scenario, { seed, strict, faults: fault ? [fault] : [] });
  return {
    outcome,
    step: outcome === "pass" ? undefined : steps.find((step) => step.outcome === outcome)?.name,
    hasAdvisory: steps.some((step) => step.measurements.some((each) => each.outcome === "advisory")),
  };
}
