import TinyQueue from "tinyqueue";
import { type Cancel, checkDelay, type Scheduler } from "./clock.js";

interface Entry {
  readonly dueMs: number;
  readonly order: number;
  action: (() => void) | undefined;
}

const byDueTime = (a: Entry, b: Entry): number => a.dueMs - b.dueMs || a.order - b.order;
const CANCELLED_BEFORE_SWEEP = 1024;

/** Simulated time: a queue of actions that its owner runs, synchronously and in order. */
export class Timeline implements Scheduler {
  private queue = new TinyQueue<Entry>([], byDueTime);
  private scheduled = 0;
  private cancelled = 0;

  constructor(private currentMs = 0) {}

  nowMs(): number {
    return this.currentMs;
  }

  schedule(delayMs: number, action: () => void): Cancel {
    checkDelay(delayMs);
    const entry: Entry = { dueMs: this.currentMs + Math.max(0, delayMs), order: this.scheduled++, action };
    this.queue.push(entry);
    return () => this.cancel(entry);
  }

  nextDueMs(): number | undefined {
    while (this.queue.length > 0 && !this.queue.peek()?.action) {
      this.queue.pop();
      this.cancelled--;
    }
    return this.queue.peek()?.dueMs;
  }

  /** Returns false when nothing is scheduled. */
  runNext(): boolean {
    const entry = this.nextDueMs() === undefined ? undefined : this.queue.pop();
    if (!entry?.action) return false;
    const { action } = entry;
    entry.action = undefined;
    this.currentMs = entry.dueMs;
    action();
    return true;
  }

  runUntil(timeMs: number): void {
    while ((this.nextDueMs() ?? Number.POSITIVE_INFINITY) <= timeMs) this.runNext();
    this.currentMs = Math.max(this.currentMs, timeMs);
  }

  private cancel(entry: Entry): void {
    if (!entry.action) return;
    entry.action = undefined;
    // Most deadlines are cancelled long before they are due, and would otherwise pile up.
    if (++this.cancelled > CANCELLED_BEFORE_SWEEP && this.cancelled * 2 > this.queue.length) {
      const live = this.queue.data.filter((queued) => queued.action);
      this.queue = new TinyQueue(live, byDueTime);
      this.cancelled = 0;
    }
  }
}
