import type { Batch } from "../logs/plain-rows.js";

/** Host clocks are stepped now and then. With more rows out of order than this, the times are of no use. */
const TOLERATED_DISORDER = 0.01;

/** Turns the times that a file gives into milliseconds from its first row that never fall. */
export class Timeline {
  private origin = Number.NaN;
  private latestMs = 0;
  private rows = 0;
  private rowsOutOfOrder = 0;
  private firstOutOfOrder = 0;

  /** `msPerUnit` is negative for a file with its newest row first. With `even`, rows are one unit apart. */
  constructor(
    private readonly msPerUnit: number,
    private readonly even: boolean,
  ) {}

  /** Rewrites the batch's `xs`. */
  place({ xs, count }: Batch): void {
    const { msPerUnit, even, rows } = this;
    if (rows === 0) this.origin = xs[0] as number;
    const { origin } = this;
    let { latestMs } = this;
    for (let index = 0; index < count; index++) {
      const atMs = (even ? rows + index : (xs[index] as number) - origin) * msPerUnit;
      if (atMs >= latestMs) latestMs = atMs;
      else if (this.rowsOutOfOrder++ === 0) this.firstOutOfOrder = rows + index + 1;
      xs[index] = latestMs;
    }
    this.latestMs = latestMs;
    this.rows += count;
  }

  verdict(): { timed: boolean; warnings: string[] } {
    const where = `The time goes back at reading ${this.firstOutOfOrder}`;
    if (this.rowsOutOfOrder > this.rows * TOLERATED_DISORDER) {
      const advice = "Sort or split the file, or give --interval";
      return { timed: false, warnings: [`${where}, so there is no duration or charge. ${advice}.`] };
    }
    if (this.rows > 1 && this.latestMs === 0) {
      return {
        timed: false,
        warnings: ["Every row has the same time. Give --interval for duration and charge."],
      };
    }
    const warnings =
      this.msPerUnit < 0 ? ["The newest row is first, so times are counted back from it."] : [];
    if (this.rowsOutOfOrder > 0) {
      warnings.push(
        `${where}. Readings out of order (${this.rowsOutOfOrder}) were given the latest time so far.`,
      );
    }
    return { timed: true, warnings };
  }
}
