import type { SampleBlock } from "../capabilities/index.js";
import { SAMPLE_INTERVAL_MS } from "./protocol.js";

/** A host that has caught up lags the stream by about 6.5 ms. */
const USUAL_LAG_MS = 10;
const JITTER_MS = 10;
/** Lag that has not shrunk in this long is loss. */
const PATIENCE_MS = 1000;
/** A longer pause between arrivals is the host's own, and does not use up patience. */
const LONGEST_COUNTED_PAUSE_MS = 50;
/** How fast the two crystals may drift apart. */
const MOST_DRIFT = 150e-6;
/** After this much steady reading the least lag is known, and any change in it is drift. */
const SETTLED_AFTER_MS = 3000;

interface Arrival {
  readonly pieces: readonly Float32Array[];
  readonly lagMs: number;
  readonly attentiveMs: number;
}

const lengthOf = (pieces: readonly Float32Array[]): number =>
  pieces.reduce((total, piece) => total + piece.length, 0);

/**
 * Gives samples their times, and finds the losses that the 6-bit counter hides.
 * Both a busy host and a loss put the count behind the clock, but only the host catches up again.
 * So samples are passed on only once the count has caught up, or the loss has been marked.
 */
export class Timekeeper {
  /** A long, steady delay looks just like a loss, so after one the times may be late. */
  hasMarkedLoss = false;
  private waiting: Arrival[] = [];
  private received = 0;
  private released = 0;
  private leastLagMs = USUAL_LAG_MS;
  private driftMs = 0;
  private attentiveMs = 0;
  private lastArrivalMs: number;

  constructor(
    private readonly originMs: number,
    private readonly release: (block: SampleBlock) => void,
  ) {
    this.lastArrivalMs = originMs;
  }

  arrive(pieces: readonly Float32Array[], nowMs: number): void {
    const pauseMs = nowMs - this.lastArrivalMs;
    this.lastArrivalMs = nowMs;
    this.attentiveMs += Math.min(pauseMs, LONGEST_COUNTED_PAUSE_MS);
    this.received += lengthOf(pieces);
    const lagMs = nowMs - this.originMs - this.received * SAMPLE_INTERVAL_MS;

    const leastLagMs = Math.min(lagMs, this.leastLagMs + MOST_DRIFT * pauseMs);
    if (this.attentiveMs > SETTLED_AFTER_MS) this.driftMs += leastLagMs - this.leastLagMs;
    this.leastLagMs = leastLagMs;

    this.waiting.push({ pieces, lagMs, attentiveMs: this.attentiveMs });
    do this.releasePunctual();
    while (this.markLoss());
  }

  private releasePunctual(): void {
    const last = this.waiting.findLastIndex(({ lagMs }) => lagMs <= this.leastLagMs + JITTER_MS);
    for (const { pieces } of this.waiting.splice(0, last + 1)) {
      for (const amps of pieces) this.emit(amps);
    }
  }

  private markLoss(): boolean {
    const leastLagMs = this.waiting.reduce((least, { lagMs }) => Math.min(least, lagMs), Infinity);
    const index = this.waiting.findIndex(({ lagMs }) => lagMs <= leastLagMs + JITTER_MS);
    const firstAfterLoss = this.waiting[index];
    if (!firstAfterLoss || this.attentiveMs - firstAfterLoss.attentiveMs < PATIENCE_MS) return false;

    this.hasMarkedLoss = true;
    // The gap may lie anywhere up to that arrival, so none of those samples has a known time.
    const untimed = lengthOf(this.waiting.splice(0, index + 1).flatMap(({ pieces }) => pieces));
    const lost = Math.round((leastLagMs - this.leastLagMs) / SAMPLE_INTERVAL_MS);
    this.leastLagMs = leastLagMs;
    // A host that slept for hours must not need hours' worth of memory.
    const gap = new Float32Array(Math.min(untimed + lost, 100_000)).fill(Number.NaN);
    for (let left = untimed + lost; left > 0; left -= gap.length) this.emit(gap.subarray(0, left));
    return true;
  }

  private emit(amps: Float32Array): void {
    const startMs = this.originMs + this.driftMs + this.released * SAMPLE_INTERVAL_MS;
    this.released += amps.length;
    this.release({ startMs, intervalMs: SAMPLE_INTERVAL_MS, amps });
  }
}
