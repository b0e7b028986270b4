import { expect, it } from "vitest";
import { fileWith } from "../../drivers/files/fixtures/scratch.test-support.js";
import { analyzeSpectrum } from "./spectrum.js";

/** A Gaussian signal of 0 dBm at 2479 MHz, σ 0.3 MHz, and a spur of -15 dBm at 2485 MHz. */
function margins(unit, offsetDb, options = {}) {
  const rows = Array.from({ length: 1001 }, (_, at) => {
    const megahertz = 2475 + at / 50;
    const level = at === 500 ? -15 : Math.max(-70, (-4.343 * (megahertz - 2479) ** 2) / (2 * 0.3 ** 2));
    return `${megahertz.toFixed(2)},${(level + offsetDb).toFixed(3)}`;
  });
  const file = fileWith(`Frequency (MHz),Level (${unit})\n${rows.join("\n")}`);
  const { rules } = analyzeSpectrum(file, {}, { rules: "fcc-15.247", rbwHz: 100e3, ...options }).json;
  return Object.fromEntries(rules.margins.map((margin) => [margin.name, margin]));
}

it("gives margins for what the trace shows, and lists the rest as not measured", () => {
  expect(margins("dBm", 0)).toMatchObject({
    bandwidth6dB: { status: "met", margin: expect.closeTo(497e3, -4) },
    bandEdges: { status: "failed", value: -15, margin: -5 },
    "harmonic2.peak": { status: "not measured", value: null },
  });
});

it.each([
  ["dBm", 0, {}, 0],
  ["dBm", 0, { fixedLossDb: 6 }, 6],
  ["dBuV", 106.99, {}, 0],
  ["dBuV/m", 95.23, { antennaGainDbi: 2 }, -2],
])(
  "brings a trace in %s, offset by %d, with %j to the unit's connector",
  (unit, offsetDb, options, densityDbm) => {
    expect(margins(unit, offsetDb, options).powerDensity.value).toBeCloseTo(densityDbm, 1);
  },
);

it("holds an uncalibrated trace against relative limits alone", () => {
  expect(margins("dB", 0)).toMatchObject({
    bandEdges: { status: "failed" },
    powerDensity: { status: "not measured" },
  });
});
