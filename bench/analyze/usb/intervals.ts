import { Distribution } from "../../signal/distribution.js";

/** Up to this many intervals, percentiles are exact. */
const KEPT = 4096;

/** The times between one endpoint's reports, in fixed memory. */
export class Intervals {
  firstSeconds = Number.POSITIVE_INFINITY;
  lastSeconds = Number.NEGATIVE_INFINITY;
  shortest = Number.POSITIVE_INFINITY;
  longest = Number.NEGATIVE_INFINITY;
  stepsBack = 0;
  private previousSeconds: number | undefined;
  private recent: number[] = [];
  private distribution: Distribution | undefined;

  add(atSeconds: number): void {
    const interval = atSeconds - (this.previousSeconds ?? Number.NaN);
    this.previousSeconds = atSeconds;
    this.firstSeconds = Math.min(this.firstSeconds, atSeconds);
    this.lastSeconds = Math.max(this.lastSeconds, atSeconds);
    if (interval < 0) this.stepsBack++;
    if (!(interval >= 0)) return;
    this.shortest = Math.min(this.shortest, interval);
    this.longest = Math.max(this.longest, interval);
    if (this.recent.push(interval) > KEPT) this.spill();
  }

  /** By nearest rank. NaN when there is no interval. */
  quantile(fraction: number): number {
    if (this.distribution) return this.spill().quantile(fraction);
    const sorted = Float64Array.from(this.recent).sort();
    return sorted[Math.ceil(fraction * sorted.length) - 1] ?? Number.NaN;
  }

  private spill(): Distribution {
    this.distribution ??= new Distribution();
    this.distribution.add(new Float64Array(this.recent));
    this.recent = [];
    return this.distribution;
  }
}
