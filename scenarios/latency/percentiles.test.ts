import { describe, expect, it } from "vitest";
import { percentileOf, withPolling } from "./percentiles.js";

describe("latency percentiles", () => {
  it("gives the median of 0 to 100, give or take two standard errors of its rank", () => {
    const { value, uncertainty } = percentileOf(
      Array.from({ length: 101 }, (_, index) => 100 - index),
      50,
    );
    expect(value).toBe(50);
    expect(uncertainty).toBeCloseTo(10, 0);
  });

  it("adds half a poll to the median, and nearly a whole one to the slowest", () => {
    const seen = withPolling([3], 10);
    expect(percentileOf(seen, 50).value).toBeCloseTo(8);
    expect(Math.max(...seen)).toBeCloseTo(12.75);
  });
});
