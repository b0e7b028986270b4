import type { Scheduler } from "../time/clock.js";
import type { Load } from "./surroundings.js";

/** A load whose current a test sets by hand. */
export class TestLoad implements Load {
  source: Parameters<Load["drive"]>[0] = "open";
  private readonly listeners: ((atMs: number, amps: number) => void)[] = [];

  constructor(
    private readonly time: Scheduler,
    readonly smoothingMs = 0,
  ) {}

  drive(source: TestLoad["source"]): void {
    this.source = source;
  }

  onCurrent(listener: (atMs: number, amps: number) => void): void {
    this.listeners.push(listener);
  }

  draw(amps: number): void {
    for (const listener of this.listeners) listener(this.time.nowMs(), amps);
  }

  /** From now on, `peakAmps` for `widthMs` of every `periodMs`. */
  pulse(shape: { baseAmps: number; peakAmps: number; widthMs: number; periodMs: number }): void {
    this.draw(shape.peakAmps);
    this.time.schedule(shape.widthMs, () => this.draw(shape.baseAmps));
    this.time.schedule(shape.periodMs, () => this.pulse(shape));
  }
}
