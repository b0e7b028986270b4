// One point of a sweep: some traffic under one condition, and what came of it.

import {
  type DataRate,
  defineStep,
  type HidName,
  type MeasureSpec,
  type PredictedRun,
  type Role,
  type Step,
  type UsbEvent,
} from "hidbench";
import { average } from "../shared/averages.js";
import { connectingRoles, restart, SLOWEST } from "../shared/exercise.js";
import { hasLostSamples } from "../shared/traces.js";
import { rungOf } from "./power-ladder.js";
import { type Link, type LinkContext, type PulseScale, powerAxis, powerStepName } from "./power-step.js";
import { readPackets } from "./read-packets.js";
import { encryptionOf, sendPackets, tracePackets, trafficRoles } from "./traffic.js";

/** One packet with its retries. Its power is in steps below full power, at its first try. */
export interface Sent {
  readonly rung: number;
  readonly rates: readonly DataRate[];
}

export interface Point {
  /** The attenuation, or the interferer's level. */
  readonly setting: number;
  readonly sent: readonly Sent[];
  /** Key events, or counts of motion, that reached the host. */
  readonly input: number;
  readonly fromMs: number;
  readonly toMs: number;
}

const MOST_UNREADABLE_SHARE = 0.1;
/** For a report to reach the host, so that it is not counted in the next point. */
const LAST_REPORT_MS = 100;

export const retriesOf = ({ rates }: Sent): number => rates.length - 1;
export const isAtFullPower = ({ sent }: Point): boolean => sent.some(({ rung }) => rung === 0);

function inputIn(events: readonly UsbEvent[], unit: HidName): number {
  if (unit === "keyboard") return events.filter(({ kind }) => kind === "key").length;
  return events.reduce((sum, event) => sum + (event.kind === "motion" ? Math.hypot(event.x, event.y) : 0), 0);
}

/** Against the first point, where the link is clean. */
export function deliveryOf(point: Point, [clean]: readonly Point[]): number {
  return clean?.input ? Math.min(1, point.input / clean.input) : 0;
}

class Unreadable extends Error {}

export class Sweep {
  readonly points: Point[] = [];

  constructor(
    readonly context: LinkContext,
    readonly unit: HidName,
    private readonly scale: PulseScale,
  ) {}

  /** Restarts the unit and lets it step its power down, so that a return to full power shows. */
  async settle(): Promise<void> {
    await restart(this.context, this.unit);
    await sendPackets(this.context, this.unit, (this.scale.ladder.length - 1) * this.longestWindow());
    await this.context.clock.sleep(LAST_REPORT_MS);
  }

  async takePoint(setting: number): Promise<Point> {
    const { context, unit, scale } = this;
    const log = context.bench.bridge.usb.listen();
    const trace = await tracePackets(context, unit, this.longestWindow());
    log.stop();
    const packets = readPackets(trace, scale.yardstick, encryptionOf(unit, context.model));
    const sent = packets.flatMap(({ tries }): Sent[] => {
      const rung = tries[0] && rungOf(scale.ladder, tries[0].height);
      return rung === undefined ? [] : [{ rung, rates: tries.map(({ rate }) => rate) }];
    });
    if (hasLostSamples(trace)) throw new Unreadable(`at ${setting}, samples were lost or overloaded`);
    if (sent.length < (1 - MOST_UNREADABLE_SHARE) * packets.length) {
      throw new Unreadable(`at ${setting}, only ${sent.length} of ${packets.length} packets could be read`);
    }
    const point = {
      setting,
      sent,
      input: inputIn(log.events, unit),
      fromMs: trace.startMs,
      toMs: context.clock.nowMs(),
    };
    this.points.push(point);
    return point;
  }

  /** The same points as a nominal unit went through them. */
  predicted({ packets, usb }: PredictedRun): Point[] {
    const topStep = this.context.model.value("link.maximumPaStep");
    return this.points.map((point) => {
      const isInside = ({ atMs }: { atMs: number }): boolean => atMs >= point.fromMs && atMs <= point.toMs;
      const sent: { rung: number; rates: DataRate[] }[] = [];
      for (const packet of packets.filter((each) => each.unit === this.unit && isInside(each))) {
        if (packet.retry === 0) sent.push({ rung: topStep - packet.paStep, rates: [] });
        sent.at(-1)?.rates.push(packet.rate);
      }
      return { ...point, sent, input: inputIn(usb.filter(isInside), this.unit) };
    });
  }

  show(x: { label: string; unit: string }, nominal?: readonly Point[]): void {
    const topStep = this.scale.topStep ?? 0;
    const meanOf = (pick: (sent: Sent) => number) => (point: Point) => average(point.sent.map(pick));
    const plots: [string, typeof x, (point: Point, all: readonly Point[]) => number][] = [
      ["Delivery", { label: "input delivered", unit: "%" }, (point, all) => 100 * deliveryOf(point, all)],
      [
        "Data rate",
        { label: "packets in 8DR", unit: "%" },
        meanOf(({ rates }) => (rates.at(-1) === "8dr" ? 100 : 0)),
      ],
      ["Transmit power", powerAxis(this.scale), meanOf(({ rung }) => topStep - rung)],
      ["Retries", { label: "retries per packet", unit: "" }, meanOf(retriesOf)],
    ];
    const sweeps = Object.entries({ [this.unit]: this.points, ...(nominal && { model: nominal }) });
    for (const [title, y, pick] of plots) {
      const series = sweeps.map(([name, points]) => ({
        name,
        x: points.map(({ setting }) => setting),
        y: points.map((point) => pick(point, points)),
      }));
      this.context.figure({ kind: "plot", title: `${title} against ${x.label}`, x, y, series });
    }
  }

  private longestWindow(): number {
    return Math.ceil(SLOWEST * this.context.model.value("link.windowPackets"));
  }
}

export interface SweepPlan {
  readonly name: string;
  readonly instrument: Role;
  readonly measures: Readonly<Record<string, MeasureSpec>>;
  /** Takes the points. */
  perform(sweep: Sweep): Promise<void>;
  /** Puts the instrument back for the next step. */
  restore(context: LinkContext): Promise<unknown>;
}

export function sweepStep(link: Link, plan: SweepPlan): Step {
  const { unit } = link;
  return defineStep({
    name: `${unit} ${plan.name}`,
    needs: [...trafficRoles(unit), "bridge.usb", plan.instrument],
    uses: connectingRoles(unit),
    after: [powerStepName(unit)],
    timeoutMs: 3_600_000,
    air: true,
    measures: plan.measures,
    async run(context) {
      try {
        if (!link.scale) throw new Unreadable("the pulses could not be read on a clean link");
        await plan.perform(new Sweep(context, unit, link.scale));
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        const details = { inconclusive: true, note: error.message };
        for (const name of Object.keys(plan.measures)) context.measure(name, undefined, details);
      }
      await context.bench[unit].reach("off");
      await plan.restore(context);
    },
  });
}
