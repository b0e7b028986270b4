// The CY3631 tester's serial commands: CY4636 kit guide (001-70355), page 111, tables.

import type { BitErrorPlan, TransmitPlan } from "../capabilities/index.js";

export const BAUD_RATE = 9600;
const CHANNELS_PER_TEST = 3;
const SATURATED_COUNT = 65_535;
const MOST_PACKETS = 255;
const SLOWEST_PACKET_MS = 20;

export interface Reply {
  /** Without blank lines and the echoed command. */
  readonly lines: readonly string[];
  /** Undefined if the tester finished without saying so. */
  readonly ending: "OK" | "CE" | undefined;
}

/** The text in one LF-terminated line. An echoed command may end in a bare CR, and a prompt may lead. */
export function textsOf(line: string): string[] {
  return line
    .split("\r")
    .map((text) => text.replace(/^[\s>]+/, "").trimEnd())
    .filter((text) => text !== "");
}

export function endingOf(text: string): Reply["ending"] {
  const word = text.toUpperCase();
  return word === "OK" || word === "CE" ? word : undefined;
}

export function countOf(text: string): { kind: string; bits: number } | undefined {
  const [, kind, digits] = /^(TE|RE)[\s:=]*(\d{1,9})$/i.exec(text) ?? [];
  return kind ? { kind: kind.toUpperCase(), bits: Number(digits) } : undefined;
}

/** A line that may have been a count before the wire damaged it. */
function looksDamaged(text: string): boolean {
  return !countOf(text) && /[^\t -~]|\b[TR]E(\b|\d)|^\S{0,3}\s*\d+$/i.test(text);
}

export interface CountReading {
  readonly bitsSent: number;
  /** The tester leaves out a count that is within its limit, and its limits are 0. */
  readonly absentMeansZero: boolean;
  /** The tester has been seen to print a pair of counts for each channel. */
  readonly knownPerChannel: boolean;
  /** The tester has been seen to end its counts with OK. */
  readonly knownToSayOk: boolean;
}

export interface Counts {
  readonly transmit: number | undefined;
  readonly receive: number | undefined;
  readonly perChannel: boolean;
}

/** Totals of a reply to ST. Where part of a total may be missing, there is no total. */
export function readCounts({ lines, ending }: Reply, reading: CountReading): Counts {
  const counts = lines.flatMap((text) => countOf(text) ?? []);
  const partsOf = (kind: string): number[] =>
    counts.filter((count) => count.kind === kind).map(({ bits }) => bits);
  const transmitParts = partsOf("TE");
  const receiveParts = partsOf("RE");
  const perChannel = reading.knownPerChannel || transmitParts.length > 1 || receiveParts.length > 1;
  const damaged = lines.some(looksDamaged);
  const cutShort = reading.knownToSayOk && ending !== "OK";

  const total = (parts: number[]): number | undefined => {
    const whole = reading.absentMeansZero
      ? !damaged && parts.length <= CHANNELS_PER_TEST
      : parts.length === (perChannel ? CHANNELS_PER_TEST : 1);
    if (!whole || cutShort) return undefined;
    const sum = parts.reduce((bits, part) => bits + part, 0);
    // The counter has stopped, so every bit may have been wrong.
    return parts.includes(SATURATED_COUNT) ? Math.max(sum, reading.bitsSent) : sum;
  };
  return { transmit: total(transmitParts), receive: total(receiveParts), perChannel };
}

export function bitsSent({ packets, payloadBytes }: BitErrorPlan): number {
  return CHANNELS_PER_TEST * packets * payloadBytes * 8;
}

export function standardTestSettings(plan: BitErrorPlan): string[] {
  return [
    `CL ${plan.paStep}`,
    `PN ${plan.pnCode}`,
    ...plan.channels.map((channel, index) => `C${index + 1} ${channel}`),
    `CB ${plan.payloadBytes}`,
    `CP ${plan.packets}`,
    "PD 5A",
    // The bench judges the counts. With limits of 0 a tester has no error to keep quiet about.
    "TT 0",
    "RT 0",
  ];
}

/** The guide gives no times. These are generous, since only a dead tester waits them out. */
export function replyTimeoutMs(command: string, packets: number = MOST_PACKETS): number {
  const [mnemonic, argument] = command.trim().toUpperCase().split(/\s+/);
  if (mnemonic === "ST") return 2000 + CHANNELS_PER_TEST * packets * SLOWEST_PACKET_MS;
  if (mnemonic === "TC" || mnemonic === "TR") {
    return 2000 + 1000 * Math.min(255, Math.max(0, Number(argument) || 0));
  }
  return mnemonic === "CS" || mnemonic === "HE" ? 2000 : 1000;
}

type Range = readonly [name: string, value: number, least: number, most: number];

function outOfRange(ranges: readonly Range[]): string | undefined {
  for (const [name, value, least, most] of ranges) {
    if (Number.isInteger(value) && value >= least && value <= most) continue;
    return `expected ${name} to be a whole number from ${least} to ${most}, got ${value}`;
  }
  return undefined;
}

function linkRanges(channels: readonly number[], plan: BitErrorPlan | TransmitPlan): Range[] {
  return [
    ...channels.map((channel): Range => ["the channel", channel, 0, 77]),
    ["the power step", plan.paStep, 0, 7],
    ["the PN code", plan.pnCode, 0, 7],
  ];
}

/** Why the plan cannot be run, if it cannot. The tester would accept 0 bytes or packets, and measure nothing. */
export function bitErrorPlanProblem(plan: BitErrorPlan): string | undefined {
  if (plan.channels.length !== CHANNELS_PER_TEST) {
    return `expected ${CHANNELS_PER_TEST} channels, got ${plan.channels.length}`;
  }
  if (plan.payloadBytes === 2) {
    return "expected a payload of any length but 2 bytes, which the unit may take for a command";
  }
  return outOfRange([
    ...linkRanges(plan.channels, plan),
    ["the payload length", plan.payloadBytes, 1, 15],
    ["the number of packets", plan.packets, 1, MOST_PACKETS],
  ]);
}

export function transmitPlanProblem(plan: TransmitPlan): string | undefined {
  return outOfRange([...linkRanges([plan.channel], plan), ["the time in seconds", plan.seconds, 0, 255]]);
}
