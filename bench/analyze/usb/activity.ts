import type { InputChange } from "../../../drivers/capabilities/index.js";
import { InputDecoder } from "../../../drivers/hid/input-decoder.js";
import { PAGE } from "../../../drivers/hid/usages.js";
import { figureOrNull } from "../analysis.js";
import { type ControlLimits, Controls } from "./controls.js";
import type { CaptureFindings } from "./findings.js";
import type { Decoding } from "./layout.js";
import type { Protocol, Survey } from "./survey.js";
import type { Trace } from "./trace.js";
import { type EndpointJson, rounded } from "./usb-json.js";

/** USB polls at most every 125 µs; the rest allows for jitter in the stamps. */
const SHORTEST_REAL_INTERVAL_SECONDS = 100e-6;
/** A mouse that moves this many counts in a report has something to send at every poll. */
const BRISK_COUNTS = 4;
/** At least two polls missed. A silence beyond the longest is taken for a pause of the hand. */
const GAP = { usualIntervals: 2.5, longestSeconds: 1 } as const;

export interface Limits extends ControlLimits {
  /** Makes a gap of every longer silence, whatever the device was doing. */
  readonly gapSeconds: number | undefined;
}

/** Decodes one endpoint's reports, in the second reading of a capture. */
export class Activity {
  /** False where the stamps cannot be bus time. */
  readonly timed: boolean;
  /** Reports that the chosen layout does not declare, or declares longer. */
  misfits = 0;
  trace: Trace | undefined;
  private readonly label: string;
  private readonly usualSeconds: number;
  private readonly controls: Controls;
  private readonly decoders: Readonly<Record<Protocol, InputDecoder | undefined>>;
  private readonly moved = { dx: 0, dy: 0, wheel: 0 };
  private hasMoved = false;
  private undecoded = 0;
  private atSeconds = Number.NaN;
  private counts = 0;

  constructor(
    readonly survey: Survey,
    readonly decoding: Decoding,
    private readonly findings: CaptureFindings,
    private readonly limits: Limits,
  ) {
    this.label = survey.endpoint.label;
    this.usualSeconds = survey.intervals.quantile(0.5);
    this.timed = !(this.usualSeconds < SHORTEST_REAL_INTERVAL_SECONDS);
    this.controls = new Controls(this.label, findings, this.timed ? limits : undefined);
    const { report, boot } = decoding;
    this.decoders = {
      report: report && new InputDecoder(report.descriptor),
      boot: boot && new InputDecoder(boot.descriptor),
    };
  }

  add(atSeconds: number, bytes: Uint8Array, sentBytes: number, protocol: Protocol): void {
    const { atSeconds: lastSeconds, counts: lastCounts } = this;
    this.atSeconds = atSeconds;
    this.counts = 0;
    const layout = this.decoding[protocol];
    const known = layout?.knownBytes ? bytes.subarray(0, layout.knownBytes) : bytes;
    const result = this.decoders[protocol]?.decode(known, this.onChange);
    if (result === undefined || result === "unknown") this.undecoded++;
    // A boot mouse need not send a wheel.
    const isMisfit = result === "unknown" || (result === "short" && layout?.source !== "boot mouse");
    if (isMisfit && bytes.length === sentBytes) this.misfits++;
    const interval = atSeconds - lastSeconds;
    if (this.timed && this.isGap(interval, Math.min(lastCounts, this.counts)))
      this.addGap(lastSeconds, interval);
    this.trace?.add(atSeconds, interval, this.moved.dx, this.moved.dy);
  }

  finish(captureEndSeconds: number): EndpointJson {
    const { survey, controls, decoding } = this;
    controls.finish(survey.endpoint.device.replacedAtSeconds ?? captureEndSeconds);
    const { buttonPresses, keyPresses } = controls;
    const usedReportProtocol = survey.byProtocol.report.reports > 0;
    const layout = usedReportProtocol ? decoding.report : decoding.boot;
    const hasIntervals = this.timed && !Number.isNaN(this.usualSeconds);
    const countsById = [...survey.byProtocol.report.byFirstByte].map(([id, { count }]) => [id, count]);
    return {
      endpoint: this.label,
      layout: layout?.source ?? null,
      layoutInferred: usedReportProtocol && layout?.source.startsWith("boot") === true,
      reports: survey.reports,
      undecodedReports: this.undecoded,
      bootProtocolReports: survey.byProtocol.boot.reports,
      reportIds: layout?.descriptor.numbered ? Object.fromEntries(countsById) : null,
      keyPresses,
      mouse: this.hasMoved || buttonPresses > 0 ? { ...this.moved, buttonPresses } : null,
      reportRateHz: hasIntervals ? figureOrNull(1 / this.usualSeconds, 6) : null,
      intervalSeconds: hasIntervals ? this.percentiles() : null,
    };
  }

  private readonly onChange = (change: InputChange): void => {
    if (change.kind === "motion") {
      this.moved.dx += change.x;
      this.moved.dy += change.y;
      this.moved.wheel += change.wheel;
      this.counts = Math.max(Math.abs(change.x), Math.abs(change.y));
      this.hasMoved = true;
    } else if (change.kind === "key") {
      this.controls.change(this.atSeconds, change.usagePage, change.usage, change.pressed);
    } else {
      this.controls.change(this.atSeconds, PAGE.button, change.button, change.pressed);
    }
  };

  /** A device with nothing to say is silent, so only a silence in the midst of motion shows a loss. */
  private isGap(seconds: number, countsOnBothSides: number): boolean {
    if (this.limits.gapSeconds !== undefined) return rounded(seconds) > this.limits.gapSeconds;
    const isLong = seconds > GAP.usualIntervals * this.usualSeconds && seconds <= GAP.longestSeconds;
    return isLong && countsOnBothSides >= BRISK_COUNTS;
  }

  private addGap(fromSeconds: number, seconds: number): void {
    const gap = { atSeconds: rounded(fromSeconds), endpoint: this.label, seconds: rounded(seconds) };
    this.findings.gaps.add(() => gap);
  }

  private percentiles(): EndpointJson["intervalSeconds"] {
    const { intervals } = this.survey;
    const at = (fraction: number): number => rounded(intervals.quantile(fraction));
    const [min, max] = [rounded(intervals.shortest), rounded(intervals.longest)];
    return { min, p50: at(0.5), p90: at(0.9), p95: at(0.95), p99: at(0.99), max };
  }
}
