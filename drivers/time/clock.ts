export type Cancel = () => void;

export interface Scheduler {
  /** Monotonic. Only differences mean anything. */
  nowMs(): number;
  schedule(delayMs: number, action: () => void): Cancel;
}

/** The one source of time for drivers and scenarios, real or virtual. */
export interface Clock extends Scheduler {
  sleep(durationMs: number): Promise<void>;
  /** Like `schedule`, for a timer that nothing waits on: it keeps neither the process nor virtual time running. */
  watch(delayMs: number, action: () => void): Cancel;
  /** Stops virtual time during work that takes real time, such as reading a file or loading a module. */
  hold<T>(work: Promise<T>): Promise<T>;
}

/** Settles as `work` does, or rejects with `onTimeout()` once the time is up. */
export function withDeadline<T>(
  clock: Scheduler,
  timeoutMs: number,
  work: Promise<T>,
  onTimeout: () => Error,
): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    const cancel = clock.schedule(timeoutMs, () => reject(onTimeout()));
    work.then(resolve, reject).finally(cancel);
  });
}

export function checkDelay(delayMs: number): void {
  if (!Number.isFinite(delayMs)) throw new RangeError(`A wait must be a finite number of ms, not ${delayMs}`);
}
