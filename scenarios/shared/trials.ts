// Repeated timings of one thing, each with what the nominal kits did under the same stimuli.

import type { Actuation, Expectation, PredictedRun, UsbEvent } from "hidbench";
import { mean } from "simple-statistics";
import type { LinkContext } from "./control.js";
import { type Details, type Estimate, inSeconds, meanOf, predicted } from "./estimates.js";

/** Enough nominal kits to show how the bridge's identity and the fixtures' errors spread a time. */
export const VARIANTS = 5;

interface Trial {
  readonly from: Actuation;
  readonly time: Estimate;
}

/** A nominal kit's time from a stimulus to its first matching report; empty if it made none by `untilMs`. */
export function modelTime(
  { usb }: PredictedRun,
  from: Actuation,
  matches: (event: UsbEvent) => boolean,
  untilMs = Number.POSITIVE_INFINITY,
): number[] {
  const report = usb.find((event) => event.atMs >= from.atMs - from.uncertaintyMs && matches(event));
  return report && report.atMs < untilMs ? [report.atMs - from.atMs] : [];
}

export function plotTimes(
  { figure }: Pick<LinkContext, "figure">,
  title: string,
  measuredMs: readonly number[],
  modelMs: readonly number[],
): void {
  const groups = [
    { name: "measured", values: measuredMs.map((ms) => ms / 1000) },
    { name: "model", values: modelMs.map((ms) => ms / 1000) },
  ].filter(({ values }) => values.length > 0);
  if (groups.length > 0) figure({ kind: "histogram", title, x: { label: "Time", unit: "s" }, groups });
}

export class Trials {
  private readonly measured: Estimate[] = [];
  private readonly byVariant: number[][] = [];

  get count(): number {
    return this.measured.length;
  }

  add({ from, time }: Trial, runs: readonly PredictedRun[], matches: (event: UsbEvent) => boolean): void {
    this.measured.push(time);
    runs.forEach((run, variant) => {
      this.byVariant[variant] = [...(this.byVariant[variant] ?? []), ...modelTime(run, from, matches)];
    });
  }

  /** Draws the histogram, and gives the mean for `measure`. `basis` has the tolerance and the provenance. */
  summarise(context: LinkContext, title: string, basis: Expectation): [number | undefined, Details] {
    const measuredMs = this.measured.map(({ value }) => value);
    // Thinned to about as many as were measured, so that the bars compare.
    const pooledMs = this.byVariant.flat().sort((a, b) => a - b);
    const thinnedMs = pooledMs.filter((_, rank) => rank % VARIANTS === Math.floor(VARIANTS / 2));
    plotTimes(context, title, measuredMs, thinnedMs);
    const modelMeans = this.byVariant.filter((times) => times.length > 0).map((times) => mean(times));
    return inSeconds(meanOf(this.measured), predicted(modelMeans, basis), `mean of ${this.count} trials`);
  }
}
