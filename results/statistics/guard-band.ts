import jStat from "jstat";
import type { Limits } from "../record.js";

type Range = Pick<Limits, "min" | "max">;

export interface GuardBand {
  readonly width: number;
  readonly specification: Range;
  /** The specification moved inward by `width`. If its ends cross, nothing is accepted. */
  readonly acceptance: Range;
  /** As shares of all units made. */
  readonly falseAccepts: number;
  readonly falseRejects: number;
}

/** Normal, both of them. Sigmas must be above zero. */
export interface ProcessAndGauge {
  readonly mean: number;
  readonly processSigma: number;
  readonly gaugeSigma: number;
}

const REACH_SIGMAS = 8;
const SLICES = 4000;

/** What it costs and gains to test to limits that lie `width` inside the specification. */
export function guardBand(specification: Range, width: number, spread: ProcessAndGauge): GuardBand {
  const { mean, processSigma, gaugeSigma } = spread;
  const { min = -Infinity, max = Infinity } = specification;
  const below = (limit: number, value: number): number =>
    Number.isFinite(limit) ? jStat.normal.cdf(limit, value, gaugeSigma) : Number(limit > 0);
  const accepted = (value: number): number =>
    Math.max(0, below(max - width, value) - below(min + width, value));
  // Only units that exist, and that lie near enough to a limit to be misjudged, add to either risk.
  const reach = width + REACH_SIGMAS * gaugeSigma;
  const share = (from: number, to: number, chance: (value: number) => number): number =>
    integrate(
      (value) => jStat.normal.pdf(value, mean, processSigma) * chance(value),
      Math.max(from, mean - REACH_SIGMAS * processSigma),
      Math.min(to, mean + REACH_SIGMAS * processSigma),
    );
  const rejected = (value: number): number => 1 - accepted(value);
  const lowSideEnd = Math.min(min + reach, max);
  return {
    width,
    specification,
    acceptance: {
      ...(Number.isFinite(min) && { min: min + width }),
      ...(Number.isFinite(max) && { max: max - width }),
    },
    falseAccepts: share(min - reach, min, accepted) + share(max, max + reach, accepted),
    falseRejects: share(min, lowSideEnd, rejected) + share(Math.max(lowSideEnd, max - reach), max, rejected),
  };
}

/** By the midpoint rule; 0 over an empty range. */
function integrate(density: (x: number) => number, from: number, to: number): number {
  if (to <= from) return 0;
  const slice = (to - from) / SLICES;
  let total = 0;
  for (let index = 0; index < SLICES; index++) total += density(from + (index + 0.5) * slice);
  return total * slice;
}
