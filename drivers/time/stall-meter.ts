import type { Cancel, Clock } from "./clock.js";

const BEAT_MS = 5;

/** Tells how long the program has just been kept from its work, by how late a steady timer runs. */
export class StallMeter {
  private beatAtMs: number;
  private lastBeatLateMs = 0;
  private cancel: Cancel;

  constructor(private readonly clock: Pick<Clock, "nowMs" | "watch">) {
    this.beatAtMs = clock.nowMs();
    this.cancel = clock.watch(BEAT_MS, () => this.beat());
  }

  /** After a stall, the timer may run before or after the input that was waiting; both orders count. */
  stalledMs(): number {
    const lateMs = Math.max(this.lastBeatLateMs, this.lateMs());
    // Timers are up to 2 ms late on an idle computer. A real stall may have begun just after a beat.
    return lateMs > 2 ? lateMs + BEAT_MS : 0;
  }

  stop(): void {
    this.cancel();
  }

  private lateMs(): number {
    return this.clock.nowMs() - this.beatAtMs - BEAT_MS;
  }

  private beat(): void {
    this.lastBeatLateMs = this.lateMs();
    this.beatAtMs = this.clock.nowMs();
    this.cancel = this.clock.watch(BEAT_MS, () => this.beat());
  }
}
