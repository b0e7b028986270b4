import type { Cancel, Clock } from "./clock.js";
import { Timeline } from "./timeline.js";

// Lets signals and real I/O through while a simulation is busy on its own.
const ACTIONS_PER_TURN = 20_000;

/** Jumps from deadline to deadline whenever the program is idle and waiting for one. */
export class VirtualClock implements Clock {
  /** For emulators and models: their actions run back to back, with no turn for the program between. */
  readonly simulation = new Timeline();
  private awaitedTimers = 0;
  private holds = 0;
  private turnRequested = false;
  private programHasWork = false;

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
    try {
      for (let actions = 0; actions < ACTIONS_PER_TURN && !this.programHasWork; actions++) {
        if (!this.simulation.runNext()) break;
      }
    } finally {
      this.requestTurn();
    }
  }
}
