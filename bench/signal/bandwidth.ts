import type { Sweep } from "../../drivers/capabilities/spectrum-analyzer.js";

/** Levels in any decibel unit, at rising frequencies. */
export interface Spectrum {
  readonly frequenciesHz: Float64Array;
  readonly levels: Float64Array;
}

export interface Band {
  readonly lowHz: number;
  readonly highHz: number;
  readonly widthHz: number;
}

/** Noise nearer to the peak than this holds enough of the power to widen an occupied bandwidth. */
const CLEAR_ENDS_DB = 30;
const POWER_OUTSIDE_EACH_EDGE = 0.005;

function at(values: Float64Array, index: number): number {
  return values[index] ?? Number.NaN;
}

function band(lowHz: number, highHz: number): Band | undefined {
  return highHz > lowHz ? { lowHz, highHz, widthHz: highHz - lowHz } : undefined;
}

export function spectrumOf({ settings: { startHz, stopHz }, levelsDbm }: Sweep): Spectrum {
  const stepHz = (stopHz - startHz) / Math.max(1, levelsDbm.length - 1);
  return { frequenciesHz: levelsDbm.map((_, index) => startHz + index * stepHz), levels: levelsDbm };
}

/** The highest point, and the first of equals. NaN if there is none, or if any level is not a finite number. */
export function peakOf({ frequenciesHz, levels }: Spectrum): { frequencyHz: number; level: number } {
  if (!levels.every(Number.isFinite)) return { frequencyHz: Number.NaN, level: Number.NaN };
  const index = levels.reduce((best, level, next) => (level > at(levels, best) ? next : best), 0);
  return { frequencyHz: at(frequenciesHz, index), level: at(levels, index) };
}

/**
 * The band between the outermost points that are `dropDb` below the peak. Walking outward from the peak
 * would stop at the first dip. Undefined if the trace does not fall that far at both ends.
 */
export function xDbBandwidth(spectrum: Spectrum, dropDb: number): Band | undefined {
  const { frequenciesHz, levels } = spectrum;
  const target = peakOf(spectrum).level - dropDb;
  const low = levels.findIndex((level) => level >= target);
  const high = levels.findLastIndex((level) => level >= target);
  if (low <= 0 || high === levels.length - 1) return undefined;

  function crossingHz(inside: number, outside: number): number {
    const share = (at(levels, inside) - target) / (at(levels, inside) - at(levels, outside));
    return at(frequenciesHz, inside) + share * (at(frequenciesHz, outside) - at(frequenciesHz, inside));
  }
  return band(crossingHz(low, low - 1), crossingHz(high, high + 1));
}

/** The band that holds 99 % of the power. Undefined if an end of the trace is within 30 dB of the peak. */
export function occupiedBandwidth(spectrum: Spectrum): Band | undefined {
  const { frequenciesHz, levels } = spectrum;
  const peak = peakOf(spectrum).level;
  const last = levels.length - 1;
  if (!(peak - Math.max(at(levels, 0), at(levels, last)) >= CLEAR_ENDS_DB)) return undefined;

  // A bin reaches halfway to each neighbour, and an end bin as far outward as inward.
  function lowerEdgeHz(bin: number): number {
    const above = Math.min(Math.max(bin, 1), last);
    const stepHz = at(frequenciesHz, above) - at(frequenciesHz, above - 1);
    return at(frequenciesHz, above) + (bin - above - 0.5) * stepHz;
  }
  const binWidthHz = (bin: number): number => lowerEdgeHz(bin + 1) - lowerEdgeHz(bin);
  const powers = levels.map((level, bin) => 10 ** ((level - peak) / 10) * binWidthHz(bin));
  const total = powers.reduce((sum, power) => sum + power, 0);

  function frequencyAbove(share: number): number {
    let remaining = share * total;
    let bin = 0;
    while (bin < last && at(powers, bin) < remaining) remaining -= at(powers, bin++);
    return lowerEdgeHz(bin) + (binWidthHz(bin) * remaining) / at(powers, bin);
  }
  return band(frequencyAbove(POWER_OUTSIDE_EACH_EDGE), frequencyAbove(1 - POWER_OUTSIDE_EACH_EDGE));
}
