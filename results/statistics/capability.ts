import { chunk, max, mean, min, sampleStandardDeviation } from "simple-statistics";
import { ResultsError } from "../errors.js";
import type { Limits } from "../record.js";

/** The mean range of n normal values, in standard deviations. */
const D2: Readonly<Record<number, number>> = { 2: 1.128, 3: 1.693, 4: 2.059, 5: 2.326 };

/** Null where the limits or the values cannot give the figure. */
export interface Capability {
  readonly count: number;
  readonly mean: number;
  readonly withinSigma: number | null;
  readonly overallSigma: number | null;
  readonly cp: number | null;
  readonly cpk: number | null;
  readonly pp: number | null;
  readonly ppk: number | null;
}

/** Of at least one value, in time order. With subgroups of 1, the within sigma comes from moving ranges. */
export function capability(values: readonly number[], limits: Limits, subgroupSize = 1): Capability {
  const constant = min(values) === max(values);
  // Summing leaves a rounding error, which would give identical values a tiny sigma and a huge Ppk.
  const centre = constant ? min(values) : mean(values);
  const withinSigma = withinSigmaOf(values, subgroupSize);
  let overallSigma: number | null = null;
  if (values.length > 1) overallSigma = constant ? 0 : sampleStandardDeviation(values);
  const within = capabilityIndices(centre, withinSigma, limits);
  const overall = capabilityIndices(centre, overallSigma, limits);
  return {
    count: values.length,
    mean: centre,
    withinSigma,
    overallSigma,
    cp: within.potential,
    cpk: within.actual,
    pp: overall.potential,
    ppk: overall.actual,
  };
}

export function capabilityIndices(
  centre: number,
  sigma: number | null,
  { min: low = -Infinity, max: high = Infinity }: Limits,
): { potential: number | null; actual: number | null } {
  const inSigmas = (distance: number): number | null =>
    sigma && Number.isFinite(distance) ? distance / sigma : null;
  return {
    potential: inSigmas((high - low) / 6),
    actual: inSigmas(Math.min(high - centre, centre - low) / 3),
  };
}

function withinSigmaOf(values: readonly number[], subgroupSize: number): number | null {
  const d2 = D2[subgroupSize === 1 ? 2 : subgroupSize];
  if (d2 === undefined)
    throw new ResultsError("input.invalid", `A subgroup holds 1 to 5 values, not ${subgroupSize}`);
  const ranges =
    subgroupSize === 1
      ? values.slice(1).map((value, before) => Math.abs(value - (values[before] ?? value)))
      : chunk([...values], subgroupSize)
          .filter((subgroup) => subgroup.length === subgroupSize)
          .map((subgroup) => max(subgroup) - min(subgroup));
  return ranges.length === 0 ? null : mean(ranges) / d2;
}
