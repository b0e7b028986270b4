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

  private startTimer(delayMs: number, action: () => void, isAwaited: boolean): Cancel {
    checkDelay(delayMs);
    const dueMs = this.nowMs() + delayMs;
    let cancel: Cancel;
    const fireIfDue = (): void => (this.nowMs() < dueMs ? arm() : action());
    const arm = (): void => {
      const remainingMs = dueMs - this.nowMs();
      // Timers count whole milliseconds, so a wait that matters polls through its last fraction of one.
      if (isAwaited && remainingMs < 1) {
        const immediate = setImmediate(fireIfDue);
        cancel = () => clearImmediate(immediate);
        return;
      }
      const wholeMs = isAwaited ? Math.floor(remainingMs) : Math.max(0, Math.ceil(remainingMs));
      const timer = setTimeout(fireIfDue, Math.min(wholeMs, LONGEST_TIMER_MS));
      if (!isAwaited) timer.unref();
      cancel = () => clearTimeout(timer);
    };
    arm();
    return () => cancel();
  }
}
