// How much of a transmission gets through an analyser's resolution filter. Every figure here is assumed.

import type { RadioEnergy } from "../emulation/surroundings.js";

/** Of a Gaussian main lobe, whose 6 dB width is 3.32 times this. */
const MAIN_LOBE_SIGMA_HZ = { carrier: 0, gfsk: 225e3, dsss: 240e3 } as const;
/** A Gaussian filter's 3 dB width, in standard deviations. */
const SIGMAS_PER_RBW = 2.355;
const NOISE_BANDWIDTH_PER_RBW = 1.065;

/** The skirts' density against that of the main lobe's centre. */
const SKIRT_AT_1_MHZ_DB = -40;
const SKIRT_DB_PER_DECADE = -35;
const HIGHEST_SKIRT_DB = -33;
/** Beyond this the board's matching network has removed the skirts. */
const SKIRT_REACH_HZ = 30e6;

/** Peak over mean of a narrow slice of a modulated signal. The whole of it has a constant envelope. */
const SLICE_CREST_FACTOR = 4;

export const fromDb = (decibels: number): number => 10 ** (decibels / 10);

export interface Filter {
  /** The analyser is tuned across this stretch while it gathers one point. */
  readonly lowHz: number;
  readonly highHz: number;
  readonly rbwHz: number;
  readonly peak: boolean;
}

function skirtShare(energy: RadioEnergy, offsetHz: number, rbwHz: number): number {
  const sigmaHz = MAIN_LOBE_SIGMA_HZ[energy.modulation];
  if (sigmaHz === 0 || offsetHz > SKIRT_REACH_HZ) return 0;
  const slopeDb = SKIRT_DB_PER_DECADE * Math.log10(Math.max(1, offsetHz / 1e6));
  const densityDb = Math.min(HIGHEST_SKIRT_DB, SKIRT_AT_1_MHZ_DB + slopeDb + energy.skirtExcessDb);
  return (fromDb(densityDb) * NOISE_BANDWIDTH_PER_RBW * rbwHz) / (sigmaHz * Math.sqrt(2 * Math.PI));
}

function shareOfHarmonic(energy: RadioEnergy, order: number, filter: Filter): number {
  const centreHz = order * energy.frequencyHz;
  const offsetHz = Math.max(0, filter.lowHz - centreHz, centreHz - filter.highHz);
  if (offsetHz > SKIRT_REACH_HZ) return 0;
  // Multiplying a frequency multiplies its deviation too.
  const signalSigmaHz = order * MAIN_LOBE_SIGMA_HZ[energy.modulation];
  const filterSigmaHz = filter.rbwHz / SIGMAS_PER_RBW;
  const sigmaHz = Math.hypot(signalSigmaHz, filterSigmaHz);
  const mainLobe = (filterSigmaHz / sigmaHz) * Math.exp(-((offsetHz / sigmaHz) ** 2) / 2);
  const mean = Math.min(1, mainLobe + (order === 1 ? skirtShare(energy, offsetHz, filter.rbwHz) : 0));
  if (!filter.peak || signalSigmaHz === 0) return mean;
  return (mean * SLICE_CREST_FACTOR) / (1 + mean * (SLICE_CREST_FACTOR - 1));
}

/** In mW, at the tuning within the filter's stretch that lets most through. */
export function passedMw(energy: RadioEnergy, filter: Filter): number {
  const order = Math.max(1, Math.round((filter.lowHz + filter.highHz) / 2 / energy.frequencyHz));
  const levelDbc = order === 1 ? 0 : energy.harmonicsDbc[order - 2];
  if (levelDbc === undefined) return 0;
  const share = shareOfHarmonic(energy, order, filter);
  return share === 0 ? 0 : share * fromDb(energy.powerDbm + levelDbc);
}
