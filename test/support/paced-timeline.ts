import type { Cancel } from "../../drivers/time/clock.js";
import { RealClock } from "../../drivers/time/real-clock.js";
import { Timeline } from "../../drivers/time/timeline.js";

/** A Timeline that keeps up with the wall clock. Give it to emulators and models as their `time`. */
export class PacedTimeline extends Timeline {
  private readonly wall = new RealClock();
  private alarm: { dueMs: number; cancel: Cancel } | undefined;
  private advancing = false;
  private stopped = false;

  override schedule(delayMs: number, action: () => void): Cancel {
    const cancel = super.schedule(delayMs, action);
    if (!this.advancing) this.setAlarm();
    return cancel;
  }

  /** Runs everything that is due by now. Call it before touching an emulator from outside. */
  advance(): void {
    if (this.advancing || this.stopped) return;
    this.advancing = true;
    try {
      this.runUntil(this.wall.nowMs());
    } finally {
      this.advancing = false;
      this.setAlarm();
    }
  }

  /** Its timer never keeps the process alive, but a model left running would go on using the processor. */
  stop(): void {
    this.stopped = true;
    this.alarm?.cancel();
  }

  private setAlarm(): void {
    const dueMs = this.nextDueMs();
    if (this.stopped || dueMs === undefined || (this.alarm && this.alarm.dueMs <= dueMs)) return;
    this.alarm?.cancel();
    const cancel = this.wall.watch(dueMs - this.wall.nowMs(), () => {
      this.alarm = undefined;
      this.advance();
    });
    this.alarm = { dueMs, cancel };
  }
}

export function pacedTimeline(): PacedTimeline {
  return new PacedTimeline();
}
