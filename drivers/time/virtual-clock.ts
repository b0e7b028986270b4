import type { Cancel, Clock } from "./clock.js";
import { Timeline } from "./timeline.js";

// Lets signals and real I/O through while a simulation is busy on its own.
const ACTIONS_PER_TURN = 20_000;
const PACE_TICK_MS = 10;
// Time in which the clock stood still, or the host was slow, is not made up for beyond this.
const MOST_CATCH_UP_MS = 50;

/** Jumps from deadline to deadline whenever the program is idle and waiting for one. */
export class VirtualClock implements Clock {
  /** For emulators and models: their actions run back to back, with no turn for the program between. */
  readonly simulation = new Timeline();
  private awaitedTimers = 0;
  private holds = 0;
  private turnRequested = false;
  private programHasWork = false;
  private paced = { atWallMs: 0, horizonMs: 0 };
  private paceTimer: NodeJS.Timeout | undefined;

  /** `speed` holds the clock to so many times real time, for a person to watch. At 0 it runs flat out. */
  constructor(private readonly speed = 0) {}

  nowMs(): number {
    return this.simulation.nowMs();
  }

  schedule(delayMs: number, action: () => void): Cancel {
    let pending = true;
    const release = (): void => {
      if (pending) this.awaitedTimers--;
      pending = false;
    };
    const cancel = this.watch(delayMs, () => {
      release();
      action();
    });
    this.awaitedTimers++;
    this.requestTurn();
    return () => {
      release();
      cancel();
    };
  }

  watch(delayMs: number, action: () => void): Cancel {
    return this.simulation.schedule(delayMs, () => {
      this.programHasWork = true;
      action();
    });
  }

  sleep(durationMs: number): Promise<void> {
    return new Promise((resolve) => this.schedule(durationMs, resolve));
  }

  async hold<T>(work: Promise<T>): Promise<T> {
    this.holds++;
    try {
      return await work;
    } finally {
      this.holds--;
      this.requestTurn();
    }
  }

  private requestTurn(): void {
    if (this.turnRequested || this.awaitedTimers === 0) return;
    this.turnRequested = true;
    // An immediate runs only after every pending promise callback: that is what "idle" means.
    setImmediate(() => this.takeTurn());
  }

  private takeTurn(): void {
    this.turnRequested = false;
    if (this.holds > 0 || this.awaitedTimers === 0) return;
    this.programHasWork = false;
    const horizonMs = this.speed > 0 ? this.moveHorizon() : undefined;
    let isEarly = false;
    try {
      for (let actions = 0; actions < ACTIONS_PER_TURN && !this.programHasWork; actions++) {
        isEarly = horizonMs !== undefined && (this.simulation.nextDueMs() ?? 0) > horizonMs;
        if (isEarly) break;
        if (!this.simulation.runNext()) break;
      }
    } finally {
      if (isEarly) this.waitForWallClock();
      else this.requestTurn();
    }
  }

  /** How far the pace lets time go by now. */
  private moveHorizon(): number {
    const atWallMs = performance.now();
    const earnedMs = this.paced.horizonMs + (atWallMs - this.paced.atWallMs) * this.speed;
    this.paced = { atWallMs, horizonMs: Math.min(earnedMs, this.nowMs() + MOST_CATCH_UP_MS * this.speed) };
    return this.paced.horizonMs;
  }

  private waitForWallClock(): void {
    this.simulation.runUntil(this.paced.horizonMs);
    clearTimeout(this.paceTimer);
    this.paceTimer = setTimeout(() => this.requestTurn(), PACE_TICK_MS);
  }
}
