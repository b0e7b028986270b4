import { formatQuantity, type HidName } from "hidbench";
import type { Outing } from "./context.js";
import type { Observation } from "./look.js";

// Holds at least one keep-alive.
const SAMPLE_MS = 70;
const GUARD_MS = 30;
const TRIES = 3;
// The states that must be told apart differ by more than the square of this.
const SAME_CLASS_RATIO = 1.5;
// What a meter may read with nothing connected.
const FLOOR_A = 5e-6;

/** A sample near a change of the model's state is taken again: the unit's change may fall on its other side. */
export async function compareCurrent(
  { context, nominal }: Outing,
  unit: HidName,
): Promise<Observation | undefined> {
  const { bench, clock } = context;
  const { meter } = bench[unit];
  for (let tries = 0; meter && tries < TRIES; tries++) {
    const [startMs, startCoulombs] = [clock.nowMs(), nominal().coulombs(unit)];
    const { mean, problem } = await meter.sample(SAMPLE_MS);
    if (!Number.isFinite(mean)) throw new Error(`The ${unit}'s meter gave no reading: ${problem}`);
    const expectedA = (1000 * (nominal().coulombs(unit) - startCoulombs)) / (clock.nowMs() - startMs);
    await clock.sleep(GUARD_MS);
    if (nominal().transitions.some((step) => step.unit === unit && step.atMs > startMs - GUARD_MS)) continue;
    return {
      name: `${unit} current`,
      expected: formatQuantity(expectedA, "A", 2),
      observed: formatQuantity(mean, "A", 2),
      agrees: Math.max(mean, expectedA) <= SAME_CLASS_RATIO * Math.min(mean, expectedA) + FLOOR_A,
      documented: false,
    };
  }
  return undefined;
}
