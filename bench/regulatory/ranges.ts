import { formatQuantity } from "../../results/format.js";

export interface Range {
  readonly fromHz: number;
  readonly toHz: number;
}

/** Less than this is left over from rounding, and is no stretch of spectrum. */
const SLIVER_HZ = 10;

const isWide = ({ fromHz, toHz }: Range): boolean => toHz - fromHz > SLIVER_HZ;

export function intersect(ranges: readonly Range[], others: readonly Range[]): Range[] {
  return ranges
    .flatMap((range) =>
      others.map((other) => ({
        fromHz: Math.max(range.fromHz, other.fromHz),
        toHz: Math.min(range.toHz, other.toHz),
      })),
    )
    .filter(isWide);
}

export function subtract(ranges: readonly Range[], others: readonly Range[]): Range[] {
  let rest = [...ranges];
  for (const { fromHz, toHz } of others) {
    rest = intersect(rest, [
      { fromHz: 0, toHz: fromHz },
      { fromHz: toHz, toHz: Number.POSITIVE_INFINITY },
    ]);
  }
  return rest;
}

export function contains({ fromHz, toHz }: Range, frequencyHz: number, slackHz = 0): boolean {
  return frequencyHz >= fromHz - slackHz && frequencyHz <= toHz + slackHz;
}

export function describeFrequency(frequencyHz: number): string {
  return frequencyHz < 1e6
    ? formatQuantity(frequencyHz, "Hz")
    : `${Number((frequencyHz / 1e6).toFixed(2))} MHz`;
}

export function describeRanges(ranges: readonly Range[]): string {
  const between = (fromHz: number, toHz: number): string =>
    `${describeFrequency(fromHz)} to ${describeFrequency(toHz)}`.replace(/ MHz(?= to .* MHz)/, "");
  if (ranges.length <= 2) return ranges.map(({ fromHz, toHz }) => between(fromHz, toHz)).join(" and ");
  const ends = ranges.flatMap(({ fromHz, toHz }) => [fromHz, toHz]);
  return `${ranges.length} bands from ${between(Math.min(...ends), Math.max(...ends))}`;
}
