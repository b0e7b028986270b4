import type { Load } from "./surroundings.js";

// Closer than this to its target, a smoothed current counts as steady.
const SETTLED_AMPS = 1e-9;

/**
 * The current through an emulated meter, smoothed by the board's capacitors.
 * It is read forwards from a cursor, and keeps only the steps that lie ahead of it.
 */
export class CurrentProbe {
  /** The highest current within the last `meanUntil`. */
  peakAmps = 0;
  private stepTimesMs: number[] = [];
  private stepAmps: number[] = [];
  private nextStep = 0;
  private cursorMs = 0;
  private drawnAmps = 0;
  private seenAmps = 0;
  private measuring = false;

  constructor(private readonly load: Load) {
    load.onCurrent((atMs, amps) => {
      if (this.measuring) {
        this.stepTimesMs.push(atMs);
        this.stepAmps.push(amps);
      } else {
        this.flow(atMs);
        this.drawnAmps = amps;
      }
    });
  }

  /** Puts the cursor at `nowMs`, and keeps steps from then on. */
  start(nowMs: number): void {
    this.meanUntil(nowMs);
    this.measuring = true;
  }

  stop(nowMs: number): void {
    this.meanUntil(nowMs);
    this.measuring = false;
  }

  /** How long the current is known to stay as it is at the cursor. */
  steadyUntilMs(): number {
    if (this.seenAmps !== this.drawnAmps) return this.cursorMs;
    return this.stepTimesMs[this.nextStep] ?? Number.POSITIVE_INFINITY;
  }

  /** The exact mean from the cursor to `endMs`, which becomes the cursor. */
  meanUntil(endMs: number): number {
    const spanMs = endMs - this.cursorMs;
    let millicoulombs = 0;
    this.peakAmps = 0;
    for (; this.nextStep < this.stepTimesMs.length; this.nextStep++) {
      const stepMs = this.stepTimesMs[this.nextStep] as number;
      if (stepMs > endMs) break;
      millicoulombs += this.flow(stepMs);
      this.drawnAmps = this.stepAmps[this.nextStep] as number;
    }
    millicoulombs += this.flow(endMs);
    this.forgetPastSteps();
    return spanMs > 0 ? millicoulombs / spanMs : this.seenAmps;
  }

  /** Moves the cursor across a stretch with no step in it, and gives the charge in mC. */
  private flow(untilMs: number): number {
    const spanMs = untilMs - this.cursorMs;
    if (spanMs <= 0) return 0;
    this.cursorMs = untilMs;
    const { smoothingMs } = this.load;
    const excessAmps = smoothingMs > 0 ? this.seenAmps - this.drawnAmps : 0;
    const remainingAmps = excessAmps === 0 ? 0 : excessAmps * Math.exp(-spanMs / smoothingMs);
    this.seenAmps = this.drawnAmps + (Math.abs(remainingAmps) < SETTLED_AMPS ? 0 : remainingAmps);
    this.peakAmps = Math.max(this.peakAmps, this.drawnAmps + excessAmps, this.seenAmps);
    return this.drawnAmps * spanMs + (excessAmps - remainingAmps) * smoothingMs;
  }

  private forgetPastSteps(): void {
    if (this.nextStep === 0 || this.nextStep * 2 < this.stepTimesMs.length) return;
    this.stepTimesMs = this.stepTimesMs.slice(this.nextStep);
    this.stepAmps = this.stepAmps.slice(this.nextStep);
    this.nextStep = 0;
  }
}
