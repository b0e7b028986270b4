export interface SweepSettings {
  /** Equal to `stopHz` for zero span. */
  readonly startHz: number;
  readonly stopHz: number;
  readonly rbwHz: number;
  readonly vbwHz: number;
  readonly referenceDbm: number;
  readonly attenuationDb: number;
  /** Left to the analyser when absent. */
  readonly sweepTimeMs?: number;
}

export interface Sweep {
  /** As read back from the analyser, which may differ from what was asked. */
  readonly settings: SweepSettings;
  /** Evenly spaced from start to stop; in zero span, over the sweep time. */
  readonly levelsDbm: Float64Array;
}

export interface SpectrumAnalyzer {
  readonly maxFrequencyHz: number;
  readonly maxRbwHz: number;
  /** Peak detector, with the maximum held over `sweeps`. */
  sweep(settings: SweepSettings, sweeps: number): Promise<Sweep>;
}
