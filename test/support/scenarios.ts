import { loadScenario } from "../../bench/scenario/load-scenario.js";

/** HIDBENCH_SEEDS=100 runs the checks over that many seeds. */
export const SEEDS = Array.from({ length: Number(process.env.HIDBENCH_SEEDS ?? 2) }, (_, index) => index + 1);

/** A shipped scenario cut down to some of its steps. */
export async function only(name, stepNames) {
  const { scenario } = await loadScenario(name);
  const steps = async (plan) =>
    (await scenario.steps(plan))
      .filter((step) => stepNames.test(step.name))
      .map((step) => ({ ...step, after: [] }));
  return { ...scenario, steps };
}
