const PLOTTED_POINTS = 10_000;

/** One endpoint's reports, thinned for plots: each stretch of them gives a point. */
export class Trace {
  readonly reportsPerPoint: number;
  readonly seconds: number[] = [];
  /** The longest of each stretch, so that no gap is hidden. */
  readonly longestIntervals: number[] = [];
  /** The first of each stretch, which is a fair sample. */
  readonly sampledIntervals: number[] = [];
  readonly x: number[] = [];
  readonly y: number[] = [];
  private seen = 0;

  constructor(reports: number) {
    this.reportsPerPoint = Math.ceil(reports / PLOTTED_POINTS);
  }

  add(atSeconds: number, interval: number, x: number, y: number): void {
    // A plot's times must rise.
    if (!(interval > 0) || atSeconds <= (this.seconds.at(-1) ?? Number.NEGATIVE_INFINITY)) return;
    const point = Math.floor(this.seen++ / this.reportsPerPoint);
    this.sampledIntervals[point] ??= interval;
    this.longestIntervals[point] = Math.max(this.longestIntervals[point] ?? 0, interval);
    this.seconds[point] = atSeconds;
    this.x[point] = x;
    this.y[point] = y;
  }
}
