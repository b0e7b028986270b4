import { afterEach, describe, expect, it, vi } from "vitest";
import { withDeadline } from "./clock.js";
import { RealClock } from "./real-clock.js";
import { Timeline } from "./timeline.js";
import { VirtualClock } from "./virtual-clock.js";

describe("virtual clock", () => {
  it("runs timers that other timers set, in order", async () => {
    const clock = new VirtualClock();
    const seen = [];
    clock.simulation.schedule(10, () => clock.simulation.schedule(5, () => seen.push(clock.nowMs())));
    clock.simulation.schedule(12, () => seen.push(clock.nowMs()));
    await clock.sleep(21_000);
    expect(seen).toEqual([12, 15]);
    expect(clock.nowMs()).toBe(21_000);
  });

  it("stands still during held work, so its deadline does not pass", async () => {
    const clock = new VirtualClock();
    const work = clock.hold(new Promise((resolve) => setTimeout(resolve, 5, "read")));
    expect(await withDeadline(clock, 1, work, () => new Error("late"))).toBe("read");
    expect(clock.nowMs()).toBe(0);
  });

  it("does not advance for a timer that nothing waits on", async () => {
    const clock = new VirtualClock();
    clock.watch(1, () => {});
    await new Promise((resolve) => setTimeout(resolve, 5));
    expect(clock.nowMs()).toBe(0);
  });

  it("rejects at the deadline", async () => {
    const clock = new VirtualClock();
    const never = new Promise(() => {});
    await expect(withDeadline(clock, 250, never, () => new Error("late"))).rejects.toThrow("late");
    expect(clock.nowMs()).toBe(250);
  });
});

it("a timeline keeps live actions when it sweeps out cancelled ones", () => {
  const timeline = new Timeline();
  const seen = [];
  for (let i = 0; i < 5000; i++) {
    const cancel = timeline.schedule(5000 - i, () => seen.push(i));
    if (i % 2000 !== 0) cancel();
  }
  timeline.runUntil(6000);
  expect(seen).toEqual([4000, 2000, 0]);
});

describe("real clock", () => {
  afterEach(() => vi.useRealTimers());

  it("never ends a wait early, and does not fire one that was cancelled in its last millisecond", async () => {
    const clock = new RealClock();
    let fired = 0;
    clock.schedule(0.5, () => fired++)();
    for (const durationMs of [0.3, 1, 2.7]) {
      const startMs = clock.nowMs();
      await clock.sleep(durationMs);
      expect(clock.nowMs() - startMs).toBeGreaterThanOrEqual(durationMs);
    }
    expect(fired).toBe(0);
  });

  it("fires a 30-day wait neither early nor twice", () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
    const thirtyDaysMs = 30 * 86_400_000;
    let fired = 0;
    new RealClock().schedule(thirtyDaysMs, () => fired++);
    vi.advanceTimersByTime(thirtyDaysMs - 1);
    expect(fired).toBe(0);
    vi.advanceTimersByTime(thirtyDaysMs);
    expect(fired).toBe(1);
  });
});
