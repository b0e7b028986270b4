// From distances and levels to bit errors. Every figure here is assumed.

import type { RadioLoss } from "../defects.js";
import type { DataRate } from "./tables.js";

const FREE_SPACE_LOSS_AT_1_M_DB = 40.2;
const BIT_ERROR_RATE_AT_SENSITIVITY = 1e-3;

/** How far a signal must stand above an interferer to do as well as at sensitivity. */
const CAPTURE_RATIO_DB = { gfsk: 11, "8dr": 2 } as const;

export function freeSpaceLossDb(distanceM: number): number {
  return FREE_SPACE_LOSS_AT_1_M_DB + 20 * Math.log10(distanceM);
}

export function lossOnChannelDb(loss: RadioLoss | undefined, channel: number): number {
  if (!loss) return 0;
  const affected = channel > (loss.aboveChannel ?? -1) && channel < (loss.belowChannel ?? Infinity);
  return affected ? loss.db : 0;
}

/** The channel filter: flat over 1 MHz, then 20 dB per MHz down to a floor. */
export function rejectionDb(offsetHz: number): number {
  return Math.min(70, Math.max(0, (Math.abs(offsetHz) / 1e6 - 0.5) * 20));
}

export function degradedSensitivityDbm(sensitivityDbm: number, noiseDbm: number, rate: DataRate): number {
  if (noiseDbm === -Infinity) return sensitivityDbm;
  return 10 * Math.log10(10 ** (sensitivityDbm / 10) + 10 ** ((noiseDbm + CAPTURE_RATIO_DB[rate]) / 10));
}

/** The curve of non-coherent FSK, through the sensitivity point. */
export function bitErrorRate(marginDb: number): number {
  return 0.5 * (2 * BIT_ERROR_RATE_AT_SENSITIVITY) ** (10 ** (marginDb / 10));
}
