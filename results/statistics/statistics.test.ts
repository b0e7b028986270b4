import { describe, expect, test } from "vitest";
import { capability, capabilityIndices } from "./capability.js";
import { controlChart } from "./control-chart.js";
import { gaugeStudy } from "./gauge-study.js";
import { guardBand } from "./guard-band.js";
import { clopperPearson, rolledYield, yieldOf } from "./proportions.js";

const near = (value, digits = 9) => expect.closeTo(value, digits);
const numbers = (text) => text.trim().split(/\s+/).map(Number);

describe("yield", () => {
  test("rolls over four stations as in Wikipedia's example", () => {
    const stages = [
      { units: 100, passedFirst: 85, passedFinally: 90 },
      { units: 90, passedFirst: 80, passedFinally: 80 },
      { units: 80, passedFirst: 65, passedFinally: 75 },
      { units: 75, passedFirst: 62, passedFinally: 70 },
    ];
    expect(rolledYield(stages)).toBeCloseTo(0.5075, 4);
    expect(stages.reduce((product, stage) => product * yieldOf(stage).final, 1)).toBeCloseTo(0.7, 9);
  });

  test("of no units is unknown", () => {
    expect([yieldOf({ units: 0, passedFirst: 0, passedFinally: 0 }).firstPass, rolledYield([])]).toEqual([
      null,
      null,
    ]);
  });
});

describe("Clopper-Pearson", () => {
  const upperBound = (errors, packets) => clopperPearson(errors, packets, 0.9).upper;

  test("matches SciPy", () => {
    expect(clopperPearson(7, 50)).toEqual({ lower: near(0.0581917, 7), upper: near(0.267396, 7) });
    expect(clopperPearson(95_000, 100_000)).toEqual({
      lower: near(0.94863108, 7),
      upper: near(0.95134274, 7),
    });
  });

  test("gives one-sided bounds", () => {
    expect([upperBound(0, 1000), upperBound(3, 1000)]).toEqual([near(0.0029912, 7), near(0.0077352, 7)]);
    expect(upperBound(0, 255)).toBeCloseTo(0.0117, 4);
    expect([298, 299].map((packets) => upperBound(0, packets) < 0.01)).toEqual([false, true]);
    expect([2994, 2995].map((packets) => upperBound(0, packets) < 0.001)).toEqual([false, true]);
  });
});

describe("capability", () => {
  test("matches the R package SixSigma", () => {
    const volumes = numbers(`755.81 750.54 751.05 749.52 749.21 748.38 748.11 753.07 749.56 750.08
      747.16 747.53 749.22 746.76 747.64 750.46 749.27 750.33 750.26 751.29`);
    expect(capability(volumes, { min: 740, max: 760 })).toMatchObject({
      pp: near(1.584136, 6),
      ppk: near(1.546513, 6),
      withinSigma: near(1.502426, 6),
      cp: near(2.2186, 4),
      cpk: near(2.1659, 4),
    });
  });

  test("matches the R package qcc", () => {
    const indices = capabilityIndices(74.00118, 0.009785039, { min: 73.95, max: 74.05 });
    expect(indices).toEqual({ potential: near(1.703, 3), actual: near(1.663, 3) });
  });

  test.each([
    [2, 1 / 1.128],
    [3, 2 / 1.693],
    [4, 3 / 2.059],
    [5, 4 / 2.326],
  ])("takes the within sigma from whole subgroups of %d", (size, sigma) => {
    expect(capability(numbers("1 2 3 4 5 6 7 8 9 10 11"), {}, size).withinSigma).toBeCloseTo(sigma, 9);
  });

  test("gives no figure that the limits or values cannot bear", () => {
    expect(capability([1, 2, 3], { max: 5 })).toMatchObject({ cp: null, pp: null, ppk: 1 });
    expect(capability([0.1, 0.1, 0.1], { min: 0, max: 1 })).toMatchObject({
      overallSigma: 0,
      cpk: null,
      ppk: null,
    });
    expect(capability([1], { max: 5 })).toMatchObject({ mean: 1, overallSigma: null, cpk: null });
  });
});

test.each([
  ["0 1 -1 0.5 -3 2 -0.5", []],
  ["0 -3.1", ["outlier"]],
  [".1 .2 .1 .2 .1 .2 .1 .2", []],
  [".1 .2 .1 .2 .1 .2 .1 .2 .1", ["shift"]],
  [".5 .3 .1 -.1 -.3", []],
  [".5 .3 .1 -.1 -.3 -.5", ["trend"]],
  ["2.1 0 -2.1", []],
  ["2.1 0 2.1", ["two-of-three"]],
  ["1.1 1.1 0 1.1 1.1", ["four-of-five"]],
])("a control chart of %s sigmas signals %j", (sigmas, signals) => {
  const chart = controlChart(
    numbers(sigmas).map((score) => ({ value: 10 + 2 * score })),
    10,
    2,
  );
  expect([chart.lower, chart.upper, chart.points.flatMap((point) => point.signals)]).toEqual([
    4,
    16,
    signals,
  ]);
});

describe("a gauge study", () => {
  const trialsOf = (table) =>
    table.flatMap((row, operator) =>
      row.flatMap((cell, part) =>
        numbers(cell).map((value) => ({ part: `P${part}`, operator: `O${operator}`, value })),
      ),
    );
  const helicopters = trialsOf([
    ["1.27 0.90 1.09", "1.12 1.09 1.15", "1.73 1.28 1.77"],
    ["1.34 1.32 1.27", "1.24 1.00 1.14", "1.64 1.65 1.77"],
    ["1.09 1.26 1.09", "1.48 1.15 1.15", "1.64 1.44 1.68"],
  ]);

  test("matches the R package SixSigma", () => {
    expect(gaugeStudy(helicopters)).toMatchObject({
      sumsOfSquares: {
        part: near(1.2007, 4),
        operator: near(0.0529, 4),
        interaction: near(0.0834, 4),
        repeatability: near(0.3854, 4),
      },
      interactionPValue: near(0.446, 3),
      pooled: true,
      sigma: {
        repeatability: near(0.145975, 6),
        operator: near(0.023948, 6),
        gauge: near(0.147927, 6),
        part: near(0.253651, 6),
      },
      percentGauge: near(50.38, 2),
      distinctCategories: 2,
      verdict: "reject",
    });
  });

  test("keeps an interaction that is significant", () => {
    // Mean squares by hand: error 2, interaction 200, operator 0, part 20000.
    const study = gaugeStudy(
      trialsOf([
        ["4 6", "94 96"],
        ["-6 -4", "104 106"],
      ]),
    );
    expect(study).toMatchObject({
      pooled: false,
      sigma: {
        repeatability: near(Math.SQRT2),
        interaction: near(Math.sqrt(99)),
        operator: 0,
        part: near(Math.sqrt(4950)),
      },
    });
  });

  test("of one operator gives repeatability alone", () => {
    expect(gaugeStudy(trialsOf([["-1 1", "99 101"]]))).toMatchObject({
      sigma: { gauge: near(Math.SQRT2) },
      verdict: "good",
    });
  });

  test("names the cell that unbalances it", () => {
    expect(() => gaugeStudy(helicopters.slice(0, -1))).toThrow('"P2" by "O2" has 2');
    expect(() => gaugeStudy(trialsOf([["1", "2"]]))).toThrow("at least twice");
  });
});

test("guard bands trade false accepts for false rejects, as in Sandia's suncal", () => {
  const spread = { mean: 0, processSigma: 4, gaugeSigma: 1 };
  const limits = { min: -8, max: 8 };
  expect(guardBand(limits, 0, spread)).toMatchObject({
    falseAccepts: near(0.008, 3),
    falseRejects: near(0.015, 3),
  });
  expect(guardBand(limits, 2, spread)).toMatchObject({
    specification: limits,
    acceptance: { min: -6, max: 6 },
    falseAccepts: near(0.00019, 5),
    falseRejects: near(0.1003, 4),
  });
  expect(guardBand({ max: 8 }, 2, spread).falseRejects).toBeCloseTo(0.1003 / 2, 4);
});
