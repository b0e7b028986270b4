// Measured times with their uncertainty, and the model's predictions to set beside them.

import type { Expectation } from "hidbench";
import { mean, quantile } from "simple-statistics";

/** A value and the half-width that holds the true one. */
export interface Estimate {
  readonly value: number;
  readonly uncertainty: number;
}

export interface Details {
  readonly uncertainty?: number;
  readonly expected?: Expectation;
  readonly note?: string;
  readonly inconclusive?: boolean;
}

type Provenance = Expectation["provenance"];

const GOLDEN_FRACTION = (Math.sqrt(5) - 1) / 2;

/** Fractions from 0 to 1 that stay evenly spread however many are taken, for moving trials off a fixed phase. */
export const stagger = (trial: number): number => (trial * GOLDEN_FRACTION) % 1;

export function between(least: number, most: number): Estimate {
  return { value: (least + most) / 2, uncertainty: (most - least) / 2 };
}

/** The errors of fixtures need not cancel from trial to trial, so the mean is no surer than they are. */
export function meanOf(estimates: readonly Estimate[]): Estimate | undefined {
  if (estimates.length === 0) return undefined;
  return {
    value: mean(estimates.map(({ value }) => value)),
    uncertainty: mean(estimates.map(({ uncertainty }) => uncertainty)),
  };
}

/** The span of what the nominal kits did, widened by the tolerance of the parameters behind it. */
export function predicted(values: readonly number[], basis: Expectation): Expectation {
  if (values.length === 0) return basis;
  return {
    value: quantile([...values], 0.5),
    min: Math.min(...values) - (basis.value - basis.min),
    max: Math.max(...values) + (basis.max - basis.value),
    provenance: basis.provenance,
  };
}

export function exactly(value: number, provenance: Provenance): Expectation {
  return { value, min: value, max: value, provenance };
}

export function scaled(expected: Expectation, factor: number): Expectation {
  const { value, min, max } = expected;
  return { ...expected, value: value * factor, min: min * factor, max: max * factor };
}

/** The value and details for `measure`, from milliseconds. */
export function inSeconds(
  estimate: Estimate | undefined,
  expected: Expectation,
  note?: string,
): [number | undefined, Details] {
  const { value, min, max, provenance } = expected;
  return [
    estimate && estimate.value / 1000,
    {
      uncertainty: estimate && estimate.uncertainty / 1000,
      expected: { value: value / 1000, min: min / 1000, max: max / 1000, provenance },
      note,
    },
  ];
}
