import { type Cancel, type Clock, checkDelay } from "./clock.js";

// Node.js fires a longer timer at once.
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export class RealClock implements Clock {
  private readonly originMs = performance.now();

  nowMs(): number {
    return performance.now() - this.originMs;
  }

  schedule(delayMs: number, action: () => void): Cancel {
    return this.startTimer(delayMs, action, true);
  }

  watch(delayMs: number, action: () => void): Cancel {
    return this.startTimer(delayMs, action, false);
  }

  sleep(durationMs: number): Promise<void> {
    return new Promise((resolve) => this.schedule(durationMs, resolve));
  }

  hold<T>(work: Promise<T>): Promise<T> {
    return work;
  }

  private startTimer(delayMs: number, action: () => void, keepsProcessAlive: boolean): Cancel {
    checkDelay(delayMs);
    const dueMs = this.nowMs() + delayMs;
    let timer: NodeJS.Timeout;
    const arm = (): void => {
      const remainingMs = Math.max(0, Math.ceil(dueMs - this.nowMs()));
      timer = setTimeout(
        () => (this.nowMs() < dueMs ? arm() : action()),
        Math.min(remainingMs, LONGEST_TIMER_MS),
      );
      if (!keepsProcessAlive) timer.unref();
    };
    arm();
    return () => clearTimeout(timer);
  }
}
