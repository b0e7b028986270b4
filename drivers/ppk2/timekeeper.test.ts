import { expect, test } from "vitest";
import { Timekeeper } from "./timekeeper.js";

/** Feeds 10 ms chunks; `arrivalMs` says when each reaches the host, or undefined if it never does. */
function feed(chunks, arrivalMs) {
  const blocks = [];
  const keeper = new Timekeeper(0, (block) => blocks.push(block));
  const amps = new Float32Array(1000);
  for (let index = 1; index <= chunks; index++) {
    const atMs = arrivalMs(10 * index);
    if (atMs !== undefined) keeper.arrive([amps], atMs);
  }
  const lost = blocks.filter((block) => Number.isNaN(block.amps[0]));
  const last = blocks.at(-1);
  return { lostMs: lost.reduce((ms, block) => ms + block.amps.length / 100, 0), endMs: last.startMs + 10 };
}

test("a host that stalls for seconds, even while catching up, loses nothing", () => {
  const stalls = [
    [400, 3000],
    [3100, 8000],
  ];
  const arrival = (takenMs) => {
    const dueMs = takenMs + 6.5 + 310 * Math.max(0, 1 - takenMs / 900);
    return stalls.find(([from, to]) => dueMs > from && dueMs < to)?.[1] ?? dueMs;
  };
  expect(feed(1000, arrival)).toEqual({ lostMs: 0, endMs: 10_000 });
});

test.each([1.0001, 0.9999])("a crystal off by a factor of %f is no loss, and times follow it", (rate) => {
  const { lostMs, endMs } = feed(60_000, (takenMs) => takenMs * rate + 6.5);
  expect(lostMs).toBe(0);
  expect(Math.abs(endMs - 600_000 * rate)).toBeLessThan(1);
});

test("when a stall overflows the buffer, the gap is marked and later samples keep their times", () => {
  const arrival = (takenMs) => {
    if (takenMs > 4100 && takenMs <= 4500) return undefined;
    return takenMs > 4000 && takenMs <= 4100 ? 4506 : takenMs + 6.5;
  };
  const { lostMs, endMs } = feed(800, arrival);
  expect(lostMs).toBeGreaterThanOrEqual(399);
  expect(lostMs).toBeLessThan(520);
  expect(endMs).toBeCloseTo(8000, 0);
});
