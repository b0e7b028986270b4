import jStat from "jstat";

export interface Interval {
  readonly lower: number;
  readonly upper: number;
}

/**
 * The exact (Clopper-Pearson) interval for `count` events in `trials`.
 * Each end of the 90 % interval is a one-sided 95 % bound.
 */
export function clopperPearson(count: number, trials: number, confidence = 0.95): Interval {
  const tail = (1 - confidence) / 2;
  return {
    lower: count === 0 ? 0 : jStat.beta.inv(tail, count, trials - count + 1),
    upper: count === trials ? 1 : jStat.beta.inv(1 - tail, count + 1, trials - count),
  };
}

export interface UnitCounts {
  /** Distinct serial numbers that got a verdict. */
  readonly units: number;
  readonly passedFirst: number;
  /** Those whose latest verdict is a pass. */
  readonly passedFinally: number;
}

/** The ratios are null when there are no units. */
export interface Yield extends UnitCounts {
  readonly firstPass: number | null;
  /** Two-sided, 95 %. */
  readonly firstPassInterval: Interval;
  readonly final: number | null;
}

export function yieldOf({ units, passedFirst, passedFinally }: UnitCounts): Yield {
  return {
    units,
    passedFirst,
    passedFinally,
    firstPass: units === 0 ? null : passedFirst / units,
    firstPassInterval: clopperPearson(passedFirst, units),
    final: units === 0 ? null : passedFinally / units,
  };
}

/** The chance that a unit gets through every stage with no retest. */
export function rolledYield(stages: readonly UnitCounts[]): number | null {
  const used = stages.filter((stage) => stage.units > 0);
  if (used.length === 0) return null;
  return used.reduce((product, stage) => (product * stage.passedFirst) / stage.units, 1);
}
