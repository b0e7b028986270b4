import type { Cancel, Clock } from "../../drivers/time/clock.js";
import { type Call, type Entry, type Input, storeError } from "./tape.js";

type Untimed<Union> = Union extends unknown ? Omit<Union, "atMs"> : never;

// Readings closer together than this are given the same value, and take no room.
const CLOCK_GRAIN_MS = 0.02;

/**
 * The run's clock while it is recorded, and the gate for all that reaches it from outside.
 * Each thing that wakes the program gets a turn of the event loop to itself and an entry on the tape,
 * so that a replay can repeat the very order of a run made in real time.
 */
export class Recorder implements Clock {
  private currentMs = Number.NEGATIVE_INFINITY;
  private readings = 0;
  private readonly counts = { timer: 0, hold: 0, call: 0, link: 0 };
  private callInProgress: number | undefined;

  constructor(
    private readonly inner: Clock,
    private readonly add: (entry: Entry) => void,
  ) {}

  nowMs(): number {
    const reading = this.readings++;
    const atMs = this.inner.nowMs();
    if (atMs - this.currentMs >= CLOCK_GRAIN_MS) {
      this.currentMs = atMs;
      this.add({ kind: "time", atMs, reading });
    }
    return this.currentMs;
  }

  schedule(delayMs: number, action: () => void): Cancel {
    return this.inner.schedule(delayMs, this.timer(delayMs, action));
  }

  watch(delayMs: number, action: () => void): Cancel {
    return this.inner.watch(delayMs, this.timer(delayMs, action));
  }

  sleep(durationMs: number): Promise<void> {
    return new Promise((resolve) => this.schedule(durationMs, resolve));
  }

  hold<T>(work: Promise<T>): Promise<T> {
    const id = ++this.counts.hold;
    return new Promise<T>((resolve) => {
      void this.inner.hold(Promise.allSettled([work])).then(() =>
        this.inOwnTurn(() => {
          this.wake({ kind: "held", id });
          resolve(work);
        }),
      );
    });
  }

  wake(entry: Untimed<Entry>): void {
    this.currentMs = this.inner.nowMs();
    this.readings = 0;
    this.add({ ...entry, atMs: this.currentMs });
  }

  inOwnTurn(action: () => void): void {
    void this.inner.hold(new Promise((done) => setImmediate(() => done(action()))));
  }

  newLink(instrument: string): string {
    return `${instrument}#${++this.counts.link}`;
  }

  /** Passes a call on, and its outcome back. `store` gives the result as the tape holds it. */
  call<T>(call: Call, perform: (id: number) => Promise<T>, store?: (result: T) => unknown): Promise<T> {
    const id = ++this.counts.call;
    this.add({ kind: "call", atMs: this.inner.nowMs(), id, ...call });
    const outer = this.callInProgress;
    this.callInProgress = id;
    const performed = new Promise<T>((resolve) => resolve(perform(id)));
    this.callInProgress = outer;
    return new Promise<T>((resolve, reject) => {
      performed.then(
        (result) =>
          this.inOwnTurn(() => {
            this.wake({ kind: "result", call: id, value: store?.(result) });
            resolve(result);
          }),
        (error) =>
          this.inOwnTurn(() => {
            this.wake({ kind: "result", call: id, error: storeError(error) });
            reject(error);
          }),
      );
    });
  }

  /** Call just before the program is given the input. */
  input(link: string, input: Input): void {
    const during = this.callInProgress;
    if (during === undefined) this.wake({ kind: "input", link, ...input });
    else this.add({ kind: "input", atMs: this.inner.nowMs(), link, during, ...input });
  }

  private timer(delayMs: number, action: () => void): () => void {
    const id = ++this.counts.timer;
    return () => {
      this.wake({ kind: "timer", id, delayMs });
      action();
    };
  }
}
