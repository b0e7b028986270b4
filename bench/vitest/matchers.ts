import {
  type Expectation,
  formatLimits,
  formatMeasured,
  judge,
  type Limits,
  type Reading,
} from "../../results/index.js";

/** Limits in the value's own unit, which only shapes the message. */
export interface LimitsToMeet extends Limits {
  readonly unit?: string;
}

export interface AgreementOptions {
  readonly unit?: string;
  /** Also fail on an expected value that is neither documented nor confirmed. */
  readonly strict?: boolean;
}

export interface BenchMatchers<Result = void> {
  /** For a value, a meter's reading, or `{ value, uncertainty }`. */
  toBeWithinLimits(limits: LimitsToMeet): Result;
  /** The value, give or take its uncertainty, lies in a window from `model.expect`. */
  toAgreeWith(expected: Expectation, options?: AgreementOptions): Result;
}

interface MatcherState {
  readonly isNot?: boolean;
}

interface Verdict {
  readonly pass: boolean;
  message(): string;
}

function readingOf(received: unknown, unit: string | undefined): Reading {
  if (typeof received !== "object" || received === null)
    return { name: "", value: received, unit: unit ?? "" };
  const { mean, value, uncertainty, problem } = received as Partial<Reading> & {
    mean?: number;
    problem?: string;
  };
  return {
    name: "",
    value: mean ?? value,
    unit: unit ?? (mean === undefined ? "" : "A"),
    uncertainty,
    note: problem,
  };
}

function verdictOn(reading: Reading, wanted: string, { isNot }: MatcherState, strict: boolean): Verdict {
  const measurement = judge(reading, { strict });
  const { outcome, note } = measurement;
  // What cannot be judged fails under `.not` as well.
  if (outcome === "inconclusive")
    return { pass: Boolean(isNot), message: () => `cannot judge the value: ${note}` };
  const shown = formatMeasured(measurement);
  if (outcome === "advisory" && !isNot) console.warn(`Advisory: ${shown} is not ${wanted}.`);
  const pass = outcome !== "fail" && !(outcome === "advisory" && isNot);
  return { pass, message: () => `expected ${shown} ${isNot ? "not " : ""}to be ${wanted}` };
}

export const benchMatchers = {
  toBeWithinLimits(this: MatcherState, received: unknown, { unit, ...limits }: LimitsToMeet): Verdict {
    const reading = { ...readingOf(received, unit), limits };
    const wanted = formatLimits(limits, reading.unit);
    if (!wanted) throw new TypeError("toBeWithinLimits needs a min, a max or an equals.");
    return verdictOn(reading, wanted, this, false);
  },

  toAgreeWith(
    this: MatcherState,
    received: unknown,
    expected: Expectation,
    options: AgreementOptions = {},
  ): Verdict {
    const reading = { ...readingOf(received, options.unit), expected };
    const wanted = `within ${formatLimits(expected, reading.unit)} (${expected.provenance})`;
    return verdictOn(reading, wanted, this, options.strict ?? false);
  },
};
