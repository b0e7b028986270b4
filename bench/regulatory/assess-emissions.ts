import type { SeriesInput } from "../../results/index.js";
import { peakOf } from "../signal/bandwidth.js";
import {
  type Case,
  type CheckResult,
  extentOf,
  type Finding,
  isSameRbw,
  stepHzOf,
  type Trace,
  undecided,
} from "./finding.js";
import {
  allowForRbw,
  averagingDb,
  correctionFor,
  judgePoint,
  levelPlot,
  type Point,
  unitOf,
  withheld,
} from "./levels.js";
import { contains, describeRanges, intersect, type Range, subtract } from "./ranges.js";
import { type Check, rangesOf } from "./rules.js";

/** A reading this far above the noise is the unit's, and the noise adds at most 1.3 dB to it. */
const CLEAR_OF_NOISE_DB = 6;
/** Noise differs from sweep to sweep, so the highest of this many points either side is taken. */
const NOISE_NEIGHBOURS = 10;
const FUNDAMENTAL_RBW_HZ = 1e6;

interface Reading extends Point {
  readonly noise: number;
}

function noiseOf(trace: Trace, silent: Trace | undefined): (point: number) => number {
  if (silent) {
    return (point) =>
      Math.max(
        ...silent.levels.subarray(Math.max(0, point - NOISE_NEIGHBOURS), point + NOISE_NEIGHBOURS + 1),
      );
  }
  const median = trace.levels.toSorted()[trace.levels.length >> 1] ?? Number.NaN;
  return () => median;
}

/** What the marker-delta method adds to a reading. Undefined without both readings of the wanted signal. */
function markerDeltaDb({ requirement, reference, fundamental }: Case): number | undefined {
  if (!requirement.markerDelta) return 0;
  if (!reference || !fundamental || !isSameRbw(fundamental.rbwHz, FUNDAMENTAL_RBW_HZ)) return undefined;
  return peakOf(fundamental).level - peakOf(reference).level;
}

/** A list for each range that a trace reaches into. */
function readingsOf(evidence: Case, ranges: readonly Range[], offsetDb: number): Reading[][] {
  const correctionAt = correctionFor(evidence);
  return evidence.traces.flatMap((trace, index) => {
    const halfStepHz = stepHzOf(trace) / 2;
    const noiseAt = noiseOf(trace, evidence.silentTraces?.[index]);
    return intersect(ranges, [extentOf(trace)]).map((range) => {
      const readings: Reading[] = [];
      for (const [point, pointHz] of trace.frequenciesHz.entries()) {
        // A point holds the peak from halfway to each neighbour.
        if (!contains(range, pointHz, halfStepHz)) continue;
        const frequencyHz = Math.min(range.toHz, Math.max(range.fromHz, pointHz));
        const correctionDb = correctionAt(frequencyHz) + offsetDb;
        const level = (trace.levels[point] ?? Number.NaN) + correctionDb;
        readings.push({ frequencyHz, level, noise: noiseAt(point) + correctionDb });
      }
      return readings;
    });
  });
}

/** A level that is no number counts as the highest, so that it cannot be passed over. */
function highestOf(readings: readonly Reading[]): Reading | undefined {
  return readings.reduce<Reading | undefined>(
    (best, next) => (!best || next.level > best.level || Number.isNaN(next.level) ? next : best),
    undefined,
  );
}

function describeGaps(evidence: Case, wanted: readonly Range[]): string {
  const uncorrected = subtract(wanted, [evidence.path.covers]);
  const unswept = subtract(subtract(wanted, uncorrected), evidence.traces.map(extentOf));
  return [
    unswept.length > 0 && `beyond what the analyser swept: ${describeRanges(unswept)}`,
    uncorrected.length > 0 && `outside the correction tables: ${describeRanges(uncorrected)}`,
  ]
    .filter(Boolean)
    .join("; ");
}

function seriesOf(stretches: readonly Reading[][], name: string, key: "level" | "noise"): SeriesInput {
  // NaN lifts the pen between two ranges.
  const points = stretches.flatMap((readings) => [
    ...readings.map((reading) => [reading.frequencyHz, reading[key]]),
    [(readings.at(-1)?.frequencyHz ?? 0) + 1, Number.NaN],
  ]);
  return { name, x: points.map(([x = 0]) => x), y: points.map(([, y = 0]) => y) };
}

export function assessEmissions(evidence: Case): Finding {
  const { rules, requirement, path, carrierHz } = evidence;
  const wanted = rangesOf(rules, requirement, carrierHz);
  const gaps = describeGaps(evidence, wanted);
  const seen = intersect(intersect(wanted, [path.covers]), evidence.traces.map(extentOf));
  if (seen.length > 0 && unitOf(evidence) === "dBc" && !evidence.reference) {
    return undecided(
      requirement,
      "not measured",
      "there is no reading of the wanted signal to set it against",
    );
  }
  const offsetDb = markerDeltaDb(evidence);
  if (offsetDb === undefined) {
    return undecided(
      requirement,
      "not measured",
      "it needs a reading of the wanted signal with an RBW of 1 MHz",
    );
  }
  const stretches = readingsOf(evidence, intersect(wanted, [path.covers]), offsetDb);
  const readings = stretches.flat();
  const highest = highestOf(readings);
  if (!highest) return undecided(requirement, "not measured", gaps);
  const highestOwn = highestOf(readings.filter(({ level, noise }) => level >= noise + CLEAR_OF_NOISE_DB));

  const resultOf = (check: Check): CheckResult => {
    const isOver = ({ level }: Point): boolean => level + averagingDb(evidence, check) > (check.max ?? 0);
    if (highestOwn && isOver(highestOwn))
      return allowForRbw(evidence, judgePoint(evidence, check, highestOwn));
    const result = judgePoint(evidence, check, highest, highest === highestOwn ? "" : ", in the noise");
    if (isOver(highest))
      return withheld(result, "unsettled", "the noise is too high to see down to the limit");
    return gaps ? withheld(result, "not measured", gaps) : allowForRbw(evidence, result);
  };
  const series = [seriesOf(stretches, "Peak hold", "level")];
  if (evidence.silentTraces) series.push(seriesOf(stretches, "Unit off", "noise"));
  return { results: requirement.checks.map(resultOf), plot: levelPlot(evidence, series, highest, seen) };
}
