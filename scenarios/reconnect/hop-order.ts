import { CHANNELS, SUBSETS } from "../shared/wireless-usb.js";

/** A hop adds 6 x (PIN + 1) channels, and the PIN is 2 to 5. */
export const HOP_STEPS = { least: 18, most: 36 } as const;

export interface HopOrder {
  /** The commonest step from one channel to the next. */
  readonly step: number;
  readonly outOfSubset: number;
  readonly outOfOrder: number;
}

/** Judges the channels that a bridge went through, without knowing its manufacturing ID. */
export function hopOrderOf(channels: readonly number[]): HopOrder {
  const [first = 0, ...later] = channels;
  const steps = later.map((channel, index) => (channel - (channels[index] ?? 0) + CHANNELS) % CHANNELS);
  const countOf = (step: number): number => steps.filter((other) => other === step).length;
  const [step = 0] = [...steps].sort((a, b) => countOf(b) - countOf(a));
  return {
    step,
    outOfSubset: later.filter((channel) => channel >= CHANNELS || channel % SUBSETS !== first % SUBSETS)
      .length,
    outOfOrder: steps.length - countOf(step),
  };
}
