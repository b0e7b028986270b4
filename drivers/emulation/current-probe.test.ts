import { expect, test } from "vitest";
import { Timeline } from "../time/timeline.js";
import { CurrentProbe } from "./current-probe.js";
import { TestLoad } from "./load.test-support.js";

function pulsed(smoothingMs: number) {
  const time = new Timeline();
  const load = new TestLoad(time, smoothingMs);
  const probe = new CurrentProbe(load);
  time.schedule(10, () => load.draw(0.02));
  time.schedule(12, () => load.draw(0));
  return { time, probe };
}

test("gives exact means across steps", () => {
  const { time, probe } = pulsed(0);
  probe.start(0);
  time.runUntil(20);
  expect(probe.steadyUntilMs()).toBe(10);
  expect(probe.meanUntil(11)).toBeCloseTo(0.02 / 11, 12);
  expect(probe.meanUntil(15)).toBeCloseTo(0.005, 12);
  expect(probe.peakAmps).toBe(0.02);
  expect(probe.meanUntil(20)).toBe(0);
});

test("capacitors lower a pulse and keep its charge", () => {
  const { time, probe } = pulsed(2);
  probe.start(0);
  time.runUntil(100);
  expect(100 * probe.meanUntil(100)).toBeCloseTo(0.04, 9);
  expect(probe.peakAmps).toBeCloseTo(0.02 * (1 - 1 / Math.E), 9);
});

test("a measurement that starts late sees the tail of an earlier pulse", () => {
  const { time, probe } = pulsed(2);
  time.runUntil(14);
  probe.start(14);
  expect(probe.meanUntil(14)).toBeCloseTo((0.02 * (1 - 1 / Math.E)) / Math.E, 9);
});
