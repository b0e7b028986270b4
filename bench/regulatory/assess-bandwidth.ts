import { formatQuantity } from "../../results/format.js";
import { type Band, occupiedBandwidth, peakOf, type Spectrum, xDbBandwidth } from "../signal/bandwidth.js";
import {
  type Case,
  captionOf,
  extentOf,
  type Finding,
  isSameRbw,
  judged,
  stepHzOf,
  type Trace,
  undecided,
} from "./finding.js";
import { describeFrequency, subtract } from "./ranges.js";
import type { Requirement } from "./rules.js";

const DROPS_DB: Partial<Record<Requirement["test"], number>> = { "bandwidth-6dB": 6, "bandwidth-20dB": 20 };

/** With fewer, the width found is more that of the points than of the signal. */
const LEAST_POINTS_ACROSS = 5;

function bandOf(spectrum: Spectrum, dropDb: number | undefined): Band | undefined {
  return dropDb === undefined ? occupiedBandwidth(spectrum) : xDbBandwidth(spectrum, dropDb);
}

export function assessBandwidth(evidence: Case, trace: Trace): Finding {
  const { rules, requirement } = evidence;
  // A wider filter would widen the signal, and so pass one that is too narrow.
  if (requirement.rbwHz !== undefined && !isSameRbw(trace.rbwHz, requirement.rbwHz)) {
    return undecided(
      requirement,
      "not measured",
      `it needs an RBW of ${describeFrequency(requirement.rbwHz)}`,
    );
  }
  const dropDb = DROPS_DB[requirement.test];
  const band = bandOf(trace, dropDb);
  if (!band) {
    return undecided(
      requirement,
      "unsettled",
      `an end of the trace is within ${dropDb ?? 30} dB of the peak`,
    );
  }
  const { lowHz, highHz, widthHz } = band;
  if (widthHz < LEAST_POINTS_ACROSS * stepHzOf(trace)) {
    return undecided(requirement, "not measured", "the trace has too few points across the signal");
  }
  const clearanceHz = Math.min(lowHz - rules.band.fromHz, rules.band.toHz - highHz);
  const note = `from ${describeFrequency(lowHz)} to ${describeFrequency(highHz)}`;
  const peak = peakOf(trace);
  const outside = subtract([extentOf(trace)], [rules.band]);
  return {
    results: requirement.checks.map((check) =>
      judged(check, check.aspect === "width" ? widthHz : clearanceHz, note),
    ),
    plot: {
      kind: "plot",
      title: `${requirement.title}: ${formatQuantity(widthHz, "Hz")}`,
      x: { label: "Frequency", unit: "Hz" },
      y: { label: "Against the peak", unit: "dB" },
      series: [
        { name: "Peak hold", x: trace.frequenciesHz, y: trace.levels.map((level) => level - peak.level) },
      ],
      spans: [
        { label: "", from: lowHz, to: highHz },
        ...outside.map(({ fromHz, toHz }) => ({ label: "Out of band", from: fromHz, to: toHz })),
      ],
      limitLines: dropDb === undefined ? [] : [{ label: `-${dropDb} dB`, y: -dropDb }],
      markers: [lowHz, highHz].map((x) => {
        const level = trace.levels[trace.frequenciesHz.findIndex((hertz) => hertz >= x)] ?? peak.level;
        return { label: describeFrequency(x), x, y: dropDb === undefined ? level - peak.level : -dropDb };
      }),
      caption: captionOf(evidence),
    },
  };
}
