// Would this bench catch it? And would it pass a good one?

import type { Fault } from "../virtual/faults.js";
import type { RunTrial, Trial, TrialResult } from "./trial.js";

const FIRST = "production";
/** The shipped scenarios that give a verdict on a unit, the quicker ones first. */
export const JUDGING_SCENARIOS: readonly string[] = [
  FIRST,
  "radio",
  "latency",
  "current",
  "rate-and-power",
  "reconnect",
  "bind-timing",
  "regulatory",
  "conformance",
];

/** Faults are put into this kit. It is among the good ones too, so a catch is the fault's doing. */
const FAULTY_SEED = 1;
const GOOD_UNITS = { first: 200, others: 3 };

export interface Catch {
  readonly scenario: string;
  readonly step: string | undefined;
  readonly strict: boolean;
}

export interface FaultVerdict {
  readonly name: string;
  readonly catch: Catch | undefined;
  /** Scenarios that ended as a bench error, which is no catch. */
  readonly errors: readonly string[];
}

export interface SelftestResult {
  readonly faults: readonly FaultVerdict[];
  readonly good: readonly (Trial & TrialResult)[];
}

interface SelftestPlan {
  readonly faults: Readonly<Record<string, Fault>>;
  /** In the order in which they are tried. */
  readonly scenarios: readonly string[];
  readonly run: RunTrial;
}

async function hunt(
  { scenarios, run }: SelftestPlan,
  name: string,
  { tryFirst }: Fault,
): Promise<FaultVerdict> {
  const errors: string[] = [];
  const order = new Set([
    ...scenarios.filter((scenario) => scenario === FIRST),
    ...scenarios.filter((scenario) => scenario === tryFirst),
    ...scenarios,
  ]);
  for (const scenario of order) {
    for (const strict of [false, true]) {
      const { outcome, step, hasAdvisory } = await run({ scenario, seed: FAULTY_SEED, strict, fault: name });
      if (outcome === "fail") return { name, catch: { scenario, step, strict }, errors };
      if (outcome !== "pass" && !errors.includes(scenario)) errors.push(scenario);
      if (!hasAdvisory) break;
    }
  }
  return { name, catch: undefined, errors };
}

/** A scenario is held to `--strict` if any of its catches needed that. */
function goodTrials(catches: readonly Catch[]): Trial[] {
  const others = new Set(catches.map(({ scenario }) => scenario).filter((scenario) => scenario !== FIRST));
  // The long runs go first, so that no worker is left alone with one at the end.
  return [...others, FIRST].flatMap((scenario) => {
    const strict = catches.some((caught) => caught.scenario === scenario && caught.strict);
    const length = scenario === FIRST ? GOOD_UNITS.first : GOOD_UNITS.others;
    return Array.from({ length }, (_, index) => ({ scenario, strict, seed: FAULTY_SEED + index }));
  });
}

export async function runSelftest(plan: SelftestPlan): Promise<SelftestResult> {
  const faults = await Promise.all(
    Object.entries(plan.faults).map(([name, fault]) => hunt(plan, name, fault)),
  );
  const trials = goodTrials(faults.flatMap((verdict) => verdict.catch ?? []));
  const good = await Promise.all(trials.map(async (trial) => ({ ...trial, ...(await plan.run(trial)) })));
  return { faults, good };
}
