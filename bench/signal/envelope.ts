import type { TimedSamples } from "../../drivers/files/timed-samples.js";

/** Shrinks a trace of any length for plotting. Each stretch keeps its extremes, so no pulse is lost. */
export class Envelope {
  private readonly timesMs: number[] = [];
  private readonly amps: number[] = [];
  private readonly stride: number;
  private seen = 0;
  private readonly low = { atMs: Number.NaN, amps: Number.POSITIVE_INFINITY };
  private readonly high = { atMs: Number.NaN, amps: Number.NEGATIVE_INFINITY };

  constructor(totalSamples: number, mostPoints: number) {
    this.stride = Math.max(1, Math.ceil((2 * totalSamples) / mostPoints));
  }

  add({ timesMs, amps }: TimedSamples): void {
    const { low, high } = this;
    for (let index = 0; index < amps.length; index++) {
      const value = amps[index] as number;
      if (value < low.amps) {
        low.amps = value;
        low.atMs = timesMs[index] as number;
      }
      if (value > high.amps) {
        high.amps = value;
        high.atMs = timesMs[index] as number;
      }
      if (++this.seen === this.stride) this.closeStretch();
    }
  }

  finish(): TimedSamples {
    this.closeStretch();
    return { timesMs: Float64Array.from(this.timesMs), amps: Float64Array.from(this.amps) };
  }

  private closeStretch(): void {
    const { low, high } = this;
    const extremes = low.amps === high.amps ? [low] : [low, high].sort((a, b) => a.atMs - b.atMs);
    for (const { atMs, amps } of extremes.filter((point) => Number.isFinite(point.amps))) {
      this.timesMs.push(atMs);
      this.amps.push(amps);
    }
    this.seen = 0;
    low.amps = Number.POSITIVE_INFINITY;
    high.amps = Number.NEGATIVE_INFINITY;
  }
}
