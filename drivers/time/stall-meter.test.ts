import { expect, it } from "vitest";
import { StallMeter } from "./stall-meter.js";

it("reports a stall before and after its timer has caught up, and then forgets it", () => {
  let nowMs = 0;
  let beat = () => {};
  const watch = (_delayMs, action) => {
    beat = action;
    return () => {};
  };
  const meter = new StallMeter({ nowMs: () => nowMs, watch });
  nowMs = 6;
  expect(meter.stalledMs()).toBe(0);
  nowMs = 300;
  expect(meter.stalledMs()).toBe(300);
  beat();
  expect(meter.stalledMs()).toBe(300);
  nowMs = 305;
  beat();
  expect(meter.stalledMs()).toBe(0);
});
