import { expect, it } from "vitest";
import { sliceBlock } from "./traces.js";

const block = { startMs: 10, intervalMs: 0.1, amps: Float32Array.of(0, 1, 2, 3, 4, 5) };

it("slices from a sample on the boundary up to, but without, the end", () => {
  expect(sliceBlock(block, 10.3, 10.5)).toEqual({
    startMs: expect.closeTo(10.3),
    intervalMs: 0.1,
    amps: Float32Array.of(3, 4),
  });
});

it("slices no further than the block goes", () => {
  expect(sliceBlock(block, 0, 99)).toEqual(block);
  expect(sliceBlock(block, 50, 99).amps).toHaveLength(0);
});
