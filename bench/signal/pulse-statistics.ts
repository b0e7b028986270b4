import { Distribution } from "./distribution.js";
import type { Pulse } from "./pulses.js";

/** NaN where there are too few pulses to tell. */
export interface PulseSummary {
  /** Includes pulses that lost samples or that an end of the trace cuts short. The means leave those out. */
  readonly count: number;
  readonly meanWidthMs: number;
  readonly meanHeightAmps: number;
  readonly meanChargeCoulombs: number;
  /** From one start to the next. */
  readonly medianPeriodMs: number;
}

/** Summarises any number of pulses in fixed memory. `add` suits a PulseFinder's callback. */
export class PulseStatistics {
  private count = 0;
  private measured = 0;
  private widthMs = 0;
  private heightAmps = 0;
  private chargeCoulombs = 0;
  private lastStartMs = Number.NaN;
  private readonly periods = new Distribution();
  private readonly period = new Float64Array(1);

  add(pulse: Pulse, whole: boolean): void {
    this.count++;
    if (!whole) return;
    this.period[0] = pulse.startMs - this.lastStartMs;
    this.periods.add(this.period);
    this.lastStartMs = pulse.startMs;
    if (Number.isNaN(pulse.widthMs)) return;
    this.measured++;
    this.widthMs += pulse.widthMs;
    this.heightAmps += pulse.heightAmps;
    this.chargeCoulombs += pulse.chargeCoulombs;
  }

  summary(): PulseSummary {
    return {
      count: this.count,
      meanWidthMs: this.widthMs / this.measured,
      meanHeightAmps: this.heightAmps / this.measured,
      meanChargeCoulombs: this.chargeCoulombs / this.measured,
      medianPeriodMs: this.periods.quantile(0.5),
    };
  }
}
