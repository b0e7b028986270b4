import { type Cancel, type Clock, checkDelay } from "../../drivers/time/clock.js";
import type { EntryOf } from "./tape.js";

interface Timer {
  readonly delayMs: number;
  readonly dueMs: number;
  readonly action: () => void;
}

// Delays are worked out from clock readings, which may slip by one around a signal.
const SAME_DELAY_MS = 1;

/**
 * While the program waits just as it did, this clock repeats the recorded one, late timers and all.
 * Once changed code waits in another way it is `loose`, and timers fire when they are due.
 */
export class ReplayClock implements Clock {
  loose = false;
  /** Work outside the bench that has not finished. */
  holds = 0;
  private currentMs = 0;
  private readings = 0;
  private recordedReadings: ReadonlyMap<number, number> = new Map();
  private readonly counts = { timer: 0, hold: 0 };
  private readonly timers = new Map<number, Timer>();
  private readonly finishedHolds = new Map<number, () => void>();

  /** Does not count as one of the program's readings. */
  get atMs(): number {
    return this.currentMs;
  }

  nowMs(): number {
    this.currentMs = Math.max(this.currentMs, this.recordedReadings.get(this.readings++) ?? 0);
    return this.currentMs;
  }

  schedule(delayMs: number, action: () => void): Cancel {
    checkDelay(delayMs);
    const id = ++this.counts.timer;
    this.timers.set(id, { delayMs, dueMs: this.currentMs + Math.max(0, delayMs), action });
    return () => void this.timers.delete(id);
  }

  watch(delayMs: number, action: () => void): Cancel {
    return this.schedule(delayMs, action);
  }

  sleep(durationMs: number): Promise<void> {
    return new Promise((resolve) => this.schedule(durationMs, resolve));
  }

  hold<T>(work: Promise<T>): Promise<T> {
    const id = ++this.counts.hold;
    this.holds++;
    return new Promise<T>((resolve) => {
      void Promise.allSettled([work]).then(() => {
        this.holds--;
        if (this.loose) resolve(work);
        else this.finishedHolds.set(id, () => resolve(work));
      });
    });
  }

  beginTurn(atMs: number, readings: ReadonlyMap<number, number> = new Map()): void {
    this.currentMs = Math.max(this.currentMs, atMs);
    this.readings = 0;
    this.recordedReadings = readings;
  }

  /** Undefined unless the program is waiting for this very thing. */
  take(entry: EntryOf<"timer" | "held">): (() => void) | undefined {
    if (entry.kind === "held") {
      const release = this.finishedHolds.get(entry.id);
      this.finishedHolds.delete(entry.id);
      return release;
    }
    const timer = this.timers.get(entry.id);
    if (!timer || Math.abs(timer.delayMs - entry.delayMs) > SAME_DELAY_MS) return undefined;
    this.timers.delete(entry.id);
    return timer.action;
  }

  loosen(): void {
    this.loose = true;
    for (const release of this.finishedHolds.values()) release();
    this.finishedHolds.clear();
  }

  /** Fires the next timer, if it is due by then. */
  fireDueBy(timeMs: number): boolean {
    const [next] = [...this.timers].sort(([, a], [, b]) => a.dueMs - b.dueMs);
    if (!next || next[1].dueMs > timeMs) return false;
    const [id, { dueMs, action }] = next;
    this.timers.delete(id);
    this.beginTurn(dueMs);
    action();
    return true;
  }
}
