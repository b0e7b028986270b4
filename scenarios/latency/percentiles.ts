import { quantileSorted } from "simple-statistics";
import type { Estimate } from "../shared/estimates.js";

const POLL_PHASES = 20;

const sorted = (values: readonly number[]): number[] => [...values].sort((a, b) => a - b);

/** A percentile, with the half-width that two standard errors of its rank come to. */
export function percentileOf(values: readonly number[], percent: number): Estimate {
  const ordered = sorted(values);
  const at = (share: number): number => quantileSorted(ordered, Math.min(1, Math.max(0, share)));
  const share = percent / 100;
  const rankError = 2 * Math.sqrt((share * (1 - share)) / values.length);
  const value = at(share);
  return { value, uncertainty: Math.max(value - at(share - rankError), at(share + rankError) - value) };
}

/** What a host would see of these times, with its poll falling anywhere in the interval. */
export function withPolling(times: readonly number[], pollIntervalMs: number): number[] {
  return times.flatMap((time) =>
    Array.from({ length: POLL_PHASES }, (_, phase) => time + (pollIntervalMs * (phase + 0.5)) / POLL_PHASES),
  );
}
