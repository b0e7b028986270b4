import type { Observable } from "rxjs";
import type { Switch } from "./actuators.js";

/** Currents are in amperes. After an overload or lost samples they are NaN, which passes no limit. */
export interface CurrentReading {
  readonly mean: number;
  /** Half-width around `mean` that holds the true value at least 95 times in 100. */
  readonly uncertainty: number;
  readonly min: number;
  readonly max: number;
  readonly startMs: number;
  readonly durationMs: number;
  /** Why the reading is NaN. */
  readonly problem?: string;
}

/** Evenly spaced samples. A lost or overloaded sample is NaN, so that later ones keep their times. */
export interface SampleBlock {
  readonly startMs: number;
  readonly intervalMs: number;
  readonly amps: Float32Array;
}

/** Charge over a stretch of time, counting only the part that the meter really saw. */
export interface ChargeBlock {
  readonly startMs: number;
  readonly durationMs: number;
  readonly coveredMs: number;
  readonly coulombs: number;
  readonly uncertaintyCoulombs: number;
  /** What the figures were made from, for keeping around an anomaly. Valid only during the callback. */
  readonly samples: SampleBlock;
}

export interface CurrentMeter {
  /** Of a reading's size: 0.1 is 10 %. */
  readonly gainUncertainty: number;
  /** Mean current from now on. */
  sample(durationMs: number): Promise<CurrentReading>;
  /**
   * The fastest samples that the meter can take. `during` is called once sampling has begun,
   * so that a stimulus cannot come before the trace.
   */
  trace(durationMs: number, during?: () => Promise<unknown>): Promise<SampleBlock>;
  /** Consecutive blocks of about a second each, for as long as it is subscribed. */
  integrate(): Observable<ChargeBlock>;
  /** For display: the samples behind whatever is being measured. Subscribing starts nothing. */
  readonly overheard$?: Observable<SampleBlock>;
  /** Present on a meter that passes no current until it is told to. */
  readonly powerPath?: Switch;
}
