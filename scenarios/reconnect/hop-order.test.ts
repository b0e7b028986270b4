import { describe, expect, it } from "vitest";
import { hopOrderOf } from "./hop-order.js";

describe("hopOrderOf", () => {
  it("finds the step of the order for MID A4 01 5B 99, through its wraps", () => {
    const channels = [63, 21, 57, 15, 51, 9, 45, 3, 39, 75, 33, 69, 27, 63];
    expect(hopOrderOf(channels)).toEqual({ step: 36, outOfSubset: 0, outOfOrder: 0 });
  });

  it("counts a skipped channel as out of order, but not out of the subset", () => {
    expect(hopOrderOf([0, 18, 54, 72, 12])).toEqual({ step: 18, outOfSubset: 0, outOfOrder: 1 });
  });

  it("counts channels of another subset, and those past the band", () => {
    expect(hopOrderOf([42, 60, 78, 19]).outOfSubset).toBe(2);
  });
});
