import { describe, expect, it } from "vitest";
import { occupiedBandwidth, peakOf, spectrumOf, xDbBandwidth } from "./bandwidth.js";

const trace = (startHz, stepHz, levels) => ({
  frequenciesHz: Float64Array.from(levels, (_, index) => startHz + index * stepHz),
  levels: Float64Array.from(levels),
});
const widthsMHz = (spectrum) =>
  [xDbBandwidth(spectrum, 6), xDbBandwidth(spectrum, 20), occupiedBandwidth(spectrum)].map((band) =>
    band ? (band.widthHz / 1e6).toFixed(3) : undefined,
  );

describe("bandwidth", () => {
  const dipped = trace(2440e6, 0.2e6, [-50, -30, -12, -2, -8, 0, -1, -4, -14, -32, -50]);

  it("measures between the outermost points, across a dip", () => {
    expect(widthsMHz(dipped)).toEqual(["0.920", "1.356", "1.280"]);
    expect(xDbBandwidth(dipped, 6)).toMatchObject({ lowHz: 2440.52e6, highHz: 2441.44e6 });
    expect(peakOf(dipped)).toEqual({ frequencyHz: 2441e6, level: 0 });
  });

  it("gives the analytic widths of a Gaussian sweep", () => {
    const levelsDbm = Float64Array.from({ length: 1001 }, (_, index) => {
      const offsetMHz = (index - 500) * 0.003;
      return 10 * Math.log10(Math.exp(-(offsetMHz ** 2) / (2 * 0.3 ** 2)));
    });
    const spectrum = spectrumOf({ settings: { startHz: 2438.5e6, stopHz: 2441.5e6 }, levelsDbm });
    expect(widthsMHz(spectrum)).toEqual(["0.997", "1.821", "1.545"]);
  });

  it("gives no width that the trace cannot show", () => {
    expect(widthsMHz(trace(0, 1e6, [-12, 0, -12]))).toEqual(["1.000", undefined, undefined]);
    for (const levels of [[], [0], [0, -50, -60], [-60, -50, 0], [-60, 0, Number.NaN, -60]]) {
      expect(widthsMHz(trace(0, 1e6, levels))).toEqual([undefined, undefined, undefined]);
    }
  });
});
