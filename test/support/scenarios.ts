import { loadScenario } from "../../bench/scenario/load-scenario.js";

/** The seeds from 1 to `count`. HIDBENCH_SEEDS=100 runs the checks over that many instead. */
export function seeds(count: number): number[] {
  return Array.from({ length: Number(process.env.HIDBENCH_SEEDS ?? count) }, (_, index) => index + 1);
}

export const SEEDS = seeds(2);

/** A shipped scenario cut down to some of its steps. */
export async function only(name, stepNames) {
  const { scenario } = await loadScenario(name);
  const steps = async (plan) =>
    (await scenario.steps(plan))
      .filter((step) => stepNames.test(step.name))
      .map((step) => ({ ...step, after: [] }));
  return { ...scenario, steps };
}
