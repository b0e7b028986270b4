import { intersect, type Range } from "./ranges.js";

export const TESTS = [
  "bandwidth-6dB",
  "bandwidth-20dB",
  "bandwidth-99",
  "power",
  "density",
  "emissions",
  "elsewhere",
] as const;

/** `dBm` is at the unit's connector, and `dBµV/m` at 3 m. */
export type LevelUnit = "dBm" | "dBm EIRP" | "dBµV/m" | "dBc";

/** One number that a requirement asks for, and its limit. */
export interface Check {
  readonly name: string;
  readonly aspect: "width" | "edgeClearance" | "peak" | "average";
  readonly unit: LevelUnit | "Hz";
  readonly min?: number;
  readonly max?: number;
}

export interface Requirement {
  readonly name: string;
  readonly title: string;
  /** Without one, it is measured for information and does not count towards coverage. */
  readonly clause: string | undefined;
  /** False unless its figures were checked against the rule's text. */
  readonly confirmed: boolean;
  /** `elsewhere` is beyond any bench like this one, and is listed as not measured. */
  readonly test: (typeof TESTS)[number];
  readonly rbwHz: number | undefined;
  readonly checks: readonly Check[];
  readonly ranges: readonly Range[];
  readonly harmonic: number | undefined;
  readonly restrictedOnly: boolean;
  /** Next to the carrier, a 1 MHz filter shows its own slope. The fall from the carrier is read through `rbwHz` instead. */
  readonly markerDelta: boolean;
  readonly note: string | undefined;
}

export interface Rules {
  readonly name: string;
  readonly edition: string | undefined;
  readonly sha256: string;
  readonly band: Range;
  readonly restrictedBands: readonly Range[];
  /** For working out an emission's field strength from a conducted reading. */
  readonly leastAntennaGainDbi: number | undefined;
  readonly groundReflectionDb: number;
  readonly requirements: readonly Requirement[];
}

/** Either side of the carrier. A harmonic is as many times wider as it is higher. */
const SIGNAL_HALF_WIDTH_HZ = 2.5e6;

/** Where an `emissions` requirement applies to a unit on this carrier. It may be nowhere. */
export function rangesOf(rules: Rules, requirement: Requirement, carrierHz: number): Range[] {
  const { harmonic, ranges, restrictedOnly } = requirement;
  const wanted = harmonic
    ? [
        {
          fromHz: harmonic * (carrierHz - SIGNAL_HALF_WIDTH_HZ),
          toHz: harmonic * (carrierHz + SIGNAL_HALF_WIDTH_HZ),
        },
      ]
    : [...ranges];
  return restrictedOnly ? intersect(wanted, rules.restrictedBands) : wanted;
}
