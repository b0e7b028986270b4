/** Samples that each have their own time, in rising order. A lost or overloaded one is NaN. */
export interface TimedSamples {
  readonly timesMs: Float64Array;
  readonly amps: Float64Array;
}
