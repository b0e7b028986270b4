// The CYRF6936 radio: air times, PA steps, RSSI, and what each costs the battery.

import type { ParameterValues } from "../parameters/parameters.js";

export type DataRate = "gfsk" | "8dr";

const PREAMBLE_AND_SOP_US = 80;
const CRC_BYTES = 2;

export const RATE_TIMING = {
  gfsk: { byteUs: 8, turnaroundUs: 30, ackTimeoutUs: 128 },
  "8dr": { byteUs: 32, turnaroundUs: 62, ackTimeoutUs: 256 },
} as const;

/** Output power of PA steps 0 to 7. */
export const PA_DBM: readonly number[] = [-35, -30, -24, -18, -13, -5, 0, 4];

const PA_CURRENT_NAMES = [
  "radio.pa0CurrentA",
  "radio.pa1CurrentA",
  "radio.pa2CurrentA",
  "radio.pa3CurrentA",
  "radio.pa4CurrentA",
  "radio.pa5CurrentA",
  "radio.pa6CurrentA",
  "radio.pa7CurrentA",
] as const;

function atStep<Entry>(table: readonly Entry[], step: number): Entry {
  const entry = table[step];
  if (entry === undefined) throw new RangeError(`A PA step is 0 to 7, not ${step}`);
  return entry;
}

export function paDbm(step: number): number {
  return atStep(PA_DBM, step);
}

/** `bytes` counts the header. 0 stands for an ACK, which has no length byte. */
export function airTimeUs(bytes: number, rate: DataRate): number {
  const framedBytes = bytes === 0 ? CRC_BYTES : 1 + bytes + CRC_BYTES;
  return PREAMBLE_AND_SOP_US + framedBytes * RATE_TIMING[rate].byteUs;
}

export function rssiOf(levelDbm: number): number {
  return Math.max(0, Math.min(31, Math.round(21 + (levelDbm + 60) / 1.9)));
}

/** Battery current against its mean at 2.5 V and 2.8 V, the two voltages of the guide's tables. */
export function voltageScale(volts: number, exponent: number): number {
  return (2 * volts ** -exponent) / (2.5 ** -exponent + 2.8 ** -exponent);
}

export function transmitCurrentA(values: ParameterValues, step: number): number {
  return values[atStep(PA_CURRENT_NAMES, step)];
}

function withProcessorA(values: ParameterValues, radioA: number, volts: number): number {
  return (radioA + values["hid.processorCurrentA"]) * voltageScale(volts, values["hid.voltageExponent"]);
}

/** Height of a HID's transmit pulse above the current of its application state, processor included. */
export function paSupplyCurrentA(values: ParameterValues, step: number, volts: number): number {
  return withProcessorA(values, transmitCurrentA(values, step), volts);
}

/** The same for the wait for an ACK, which follows each pulse after a short dip. */
export function receiveSupplyCurrentA(values: ParameterValues, volts: number): number {
  return withProcessorA(values, values["radio.receiveCurrentA"], volts);
}

/** Charge of one report that is ACKed at once on a settled link, in mC, before voltage scaling. */
export function reportChargeMc(values: ParameterValues, bytes: number): number {
  const phases = [
    [values["hid.buildMs"], 0],
    [values["radio.crystalStartMs"] + values["radio.loadMs"], values["radio.idleCurrentA"]],
    [values["radio.settleMs"] + RATE_TIMING.gfsk.turnaroundUs / 1000, values["radio.synthesiserCurrentA"]],
    [airTimeUs(bytes, "gfsk") / 1000, transmitCurrentA(values, values["link.minimumPaStep"])],
    [airTimeUs(0, "gfsk") / 1000, values["radio.receiveCurrentA"]],
  ] as const;
  return phases.reduce((sum, [ms, amps]) => sum + ms * (amps + values["hid.processorCurrentA"]), 0);
}
