import type { Scheduler } from "./scheduler.js";

/** A one-shot timer. Starting it again replaces what was pending. */
export class Timer {
  private cancel: (() => void) | undefined;

  constructor(private readonly scheduler: Scheduler) {}

  get isRunning(): boolean {
    return this.cancel !== undefined;
  }

  start(delayMs: number, action: () => void): void {
    this.cancel?.();
    this.cancel = this.scheduler.schedule(Math.max(0, delayMs), () => {
      this.cancel = undefined;
      action();
    });
  }

  stop(): void {
    this.cancel?.();
    this.cancel = undefined;
  }
}

/** Firmware that takes time, written straight through: each `yield` waits that many milliseconds. */
export type Activity<Result = void> = Generator<number, Result, void>;

/** Runs one activity at a time. An activity may stop or replace itself, but should then return. */
export class Task {
  private readonly timer: Timer;
  private activity: Activity | undefined;

  constructor(scheduler: Scheduler) {
    this.timer = new Timer(scheduler);
  }

  get isRunning(): boolean {
    return this.activity !== undefined;
  }

  start(activity: Activity): void {
    this.activity = activity;
    this.wake();
  }

  /** Cuts the present wait short. */
  readonly wake = (): void => {
    const { activity } = this;
    this.timer.stop();
    const step = activity?.next();
    if (!step || this.activity !== activity) return;
    if (step.done) this.activity = undefined;
    else this.timer.start(step.value, this.wake);
  };

  stop(): void {
    this.activity = undefined;
    this.timer.stop();
  }
}
