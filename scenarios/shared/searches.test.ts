import { describe, expect, it } from "vitest";
import { caveats, envelopeOf, spansAbove } from "./searches.js";

describe("searches in a current", () => {
  it("bridges a short dip, and ignores a lone report", () => {
    const amps = [0, 9, 9, 0, 9, 0, 0, 0, 9, 0];
    expect(spansAbove({ startMs: 100, binMs: 4, amps }, 5, 8)).toEqual([{ fromMs: 104, toMs: 120 }]);
  });

  it("cannot be timed over a lost sample", () => {
    const envelope = envelopeOf({ startMs: 0, intervalMs: 1, amps: Float32Array.of(1, 3, 1, Number.NaN) }, 2);
    expect(envelope.amps).toEqual([2, Number.NaN]);
    expect(caveats({ ...envelope, searches: [], ended: true }).inconclusive).toBe(true);
  });
});
