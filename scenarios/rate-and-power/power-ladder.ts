// The heights that a unit's own pulses take as it steps down. No table of currents is needed to tell them apart.

import type { Model, ParameterName } from "hidbench";
import { median } from "../shared/averages.js";
import type { Packet } from "./read-packets.js";

/** Packets in a row at one power. Rung 0 is full power. */
export interface Stay {
  readonly rung: number;
  readonly packets: number;
  /** The most packets in a row that were read and needed no retry. */
  readonly cleanStretch: number;
}

/** Neighbouring PA steps for data differ by 12 % or more in current. */
const SAME_POWER = 0.045;
const TABLE_TOLERANCE = 0.06;
const PA_STEPS = [0, 1, 2, 3, 4, 5, 6, 7] as const;

const isNear = (height: number, other: number, share: number): boolean =>
  Math.abs(height / other - 1) <= share;

/** The distinct heights, highest first. */
export function ladderOf(packets: readonly Packet[]): number[] {
  const heights = packets.flatMap(({ tries }) => tries.map(({ height }) => height)).sort((a, b) => b - a);
  const rungs: number[][] = [];
  for (const height of heights) {
    const rung = rungs.at(-1);
    if (rung && isNear(height, rung.at(-1) as number, SAME_POWER)) rung.push(height);
    else rungs.push([height]);
  }
  return rungs.map(median);
}

export function rungOf(ladder: readonly number[], height: number): number | undefined {
  const rung = ladder.findIndex((other) => isNear(height, other, SAME_POWER));
  return rung < 0 ? undefined : rung;
}

/** A packet that could not be read is counted with the ones before it, and spoils their clean stretch. */
export function staysOf(packets: readonly Packet[], ladder: readonly number[]): Stay[] {
  const stays: { rung: number; packets: number; cleanStretch: number }[] = [];
  let stretch = 0;
  for (const { tries } of packets) {
    const rung = tries[0] && rungOf(ladder, tries[0].height);
    if (rung !== undefined && rung !== stays.at(-1)?.rung) {
      stays.push({ rung, packets: 0, cleanStretch: 0 });
      stretch = 0;
    }
    const stay = stays.at(-1);
    if (!stay) continue;
    stretch = rung !== undefined && tries.length === 1 ? stretch + 1 : 0;
    stay.packets++;
    stay.cleanStretch = Math.max(stay.cleanStretch, stretch);
  }
  return stays;
}

/** The lengths of the stays that a step down both began and ended, with no retry to prolong them. */
export function packetsPerStep(stays: readonly Stay[]): number[] {
  const isWhole = ({ rung, packets, cleanStretch }: Stay, index: number): boolean =>
    stays[index - 1]?.rung === rung - 1 && stays[index + 1]?.rung === rung + 1 && cleanStretch === packets;
  return stays.filter(isWhole).map(({ packets }) => packets);
}

/** The PA step of rung 0, if the ladder fits the model's table of currents in exactly one place. */
export function topStepOf(ladder: readonly number[], model: Pick<Model, "value">): number | undefined {
  const withProcessor = (name: ParameterName): number =>
    model.value(name) + model.value("hid.processorCurrentA");
  const table = PA_STEPS.map(
    (step) => withProcessor(`radio.pa${step}CurrentA`) / withProcessor("radio.receiveCurrentA"),
  );
  const fitting = PA_STEPS.filter((top) =>
    ladder.every((height, rung) => isNear(height, table[top - rung] ?? Number.NaN, TABLE_TOLERANCE)),
  );
  return fitting.length === 1 ? fitting[0] : undefined;
}
