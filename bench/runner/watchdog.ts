import type { Cancel, Clock } from "../../drivers/time/clock.js";
import { RealClock } from "../../drivers/time/real-clock.js";

const WALL_CLOCK = new RealClock();

/**
 * A step's time limit. It runs on the bench's clock and on the wall's, because virtual time
 * stands still for a step that hangs on something other than the bench.
 */
export class Watchdog {
  private cancels: Cancel[] = [];
  private startedMs = 0;
  private pauses = 0;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private remainingMs: number,
    private readonly onTimeout: () => void,
  ) {
    this.arm();
  }

  /** A person's time is not the step's. */
  pause(): void {
    if (this.pauses++ > 0) return;
    this.remainingMs -= this.clock.nowMs() - this.startedMs;
    this.disarm();
  }

  resume(): void {
    if (this.pauses > 0 && --this.pauses === 0 && !this.stopped) this.arm();
  }

  stop(): void {
    this.stopped = true;
    this.disarm();
  }

  private arm(): void {
    this.startedMs = this.clock.nowMs();
    this.cancels = [
      this.clock.watch(this.remainingMs, this.onTimeout),
      WALL_CLOCK.schedule(this.remainingMs, this.onTimeout),
    ];
  }

  private disarm(): void {
    for (const cancel of this.cancels) cancel();
  }
}
