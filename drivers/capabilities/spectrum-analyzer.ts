export interface SweepSettings {
  /** Equal to `stopHz` for zero span. */
  readonly startHz: number;
  readonly stopHz: number;
  readonly rbwHz: number;
  /** Three times the RBW when absent. Absent from the read-back of an analyser with no video filter. */
  readonly vbwHz?: number;
  /** Absent from the read-back of an analyser on which it only scales the screen. */
  readonly referenceDbm?: number;
  readonly attenuationDb: number;
  /** Left to the analyser when absent. */
  readonly sweepTimeMs?: number;
}

export interface Sweep {
  /** As read back from the analyser. A frequency, RBW or attenuation that it did not take is an error. */
  readonly settings: SweepSettings;
  /** Evenly spaced from start to stop; in zero span, over the sweep time. */
  readonly levelsDbm: Float64Array;
}

export interface AnalyzerLimits {
  readonly minFrequencyHz: number;
  readonly maxFrequencyHz: number;
  /** Every resolution bandwidth that it has, narrowest first. */
  readonly rbwsHz: readonly number[];
  readonly maxAttenuationDb: number;
  readonly levelUncertaintyDb: number;
  readonly frequencyUncertaintyPpm: number;
  /** False where a zero-span point is one sample, so that a short burst can fall between two. */
  readonly gaplessZeroSpan: boolean;
}

export interface SpectrumAnalyzer extends AnalyzerLimits {
  /** Peak detector, with the maximum held over `sweeps`. `started` is called as each sweep is triggered. */
  sweep(settings: SweepSettings, sweeps: number, started?: () => void): Promise<Sweep>;
}
