import { defineStep, type HidName, type Role, type SampleBlock, type Step, type StepContext } from "hidbench";
import { median } from "../shared/averages.js";
import { connectingRoles, restart, SLOWEST } from "../shared/exercise.js";
import { hasLostSamples, NO_TRACES, sliceBlock, traceFigure, unlessTooSlow } from "../shared/traces.js";
import { ladderOf, packetsPerStep, rungOf, type Stay, staysOf, topStepOf } from "./power-ladder.js";
import {
  type Packet,
  readPackets,
  SLOWEST_INTERVAL_MS,
  type Yardstick,
  yardstickOf,
} from "./read-packets.js";
import { encryptionOf, tracePackets, trafficRoles } from "./traffic.js";

export type LinkContext = StepContext<Role, string, Role>;

/** What the clean link showed of a unit's pulses. The sweeps read theirs against it. */
export interface PulseScale {
  readonly yardstick: Yardstick;
  readonly ladder: readonly number[];
  readonly topStep: number | undefined;
}

/** Carries the scale from one step of a run to the next. */
export interface Link {
  readonly unit: HidName;
  scale?: PulseScale;
}

const MOST_UNREADABLE_SHARE = 0.02;
const SHOWN_MS = 200;

export const powerStepName = (unit: HidName): string => `${unit} power steps`;

/** Where the table of currents does not fit, the steps are counted down from 0 at full power. */
export function powerAxis({ topStep }: PulseScale): { label: string; unit: string } {
  return { label: topStep === undefined ? "steps from full power" : "PA step", unit: "" };
}

function whyUnreadable(trace: SampleBlock, packets: readonly Packet[], sent: number): string | undefined {
  if (trace.intervalMs > SLOWEST_INTERVAL_MS) {
    return `the meter samples every ${Math.round(trace.intervalMs * 1000)} µs, but reading a packet takes ${SLOWEST_INTERVAL_MS * 1000} µs or less`;
  }
  if (hasLostSamples(trace)) return "samples were lost or overloaded";
  const read = packets.filter(({ tries }) => tries.length > 0).length;
  const isClear = read >= sent / 2 && read >= (1 - MOST_UNREADABLE_SHARE) * packets.length;
  if (isClear && packets[0]?.tries.length) return undefined;
  return `only ${read} of about ${sent} packets could be read; the board's capacitors may smooth the pulses`;
}

function measureStays(context: LinkContext, unit: HidName, stays: readonly Stay[], scale: PulseScale): void {
  const { measure, notMeasured, model } = context;
  const [stepsDown, perStep] = [`${unit}.stepsPowerDown`, `${unit}.packetsPerPowerStep`];
  const lowestRung = scale.ladder.length - 1;
  const lengths = packetsPerStep(stays);
  const retried = { inconclusive: true, note: "retries kept the link from being clean for long enough" };
  const cleanAtLowest = Math.max(...stays.map((stay) => (stay.rung === lowestRung ? stay.cleanStretch : 0)));

  if (lowestRung > 0) measure(stepsDown, true);
  // Twice a window holds one whole window, wherever it began.
  else if (cleanAtLowest < 2 * SLOWEST * model.value("link.windowPackets"))
    measure(stepsDown, undefined, retried);
  else measure(stepsDown, false, { note: `${cleanAtLowest} packets in a row needed no retry` });

  const packets = median(lengths);
  if (lowestRung < 2) notMeasured(perStep, "it takes two steps down to count the packets between them");
  else if (lengths.length === 0) measure(perStep, undefined, retried);
  else {
    measure(perStep, packets, {
      uncertainty: Math.max(...lengths.map((length) => Math.abs(length - packets))),
      expected: model.expect("link.windowPackets"),
    });
  }

  const [highest, lowest] = [`${unit}.highestPaStep`, `${unit}.lowestPaStep`];
  if (scale.topStep === undefined) {
    for (const name of [highest, lowest])
      notMeasured(name, "the pulses do not fit the model's table of currents");
    return;
  }
  measure(highest, scale.topStep, { expected: model.expect("link.maximumPaStep") });
  const windowPackets = lengths.length > 0 ? packets : SLOWEST * model.value("link.windowPackets");
  const isBottom = stays.some(
    ({ rung, packets, cleanStretch }) =>
      rung === lowestRung && cleanStretch > (cleanStretch === packets ? 1 : 2) * windowPackets,
  );
  if (isBottom) measure(lowest, scale.topStep - lowestRung, { expected: model.expect("link.minimumPaStep") });
  else notMeasured(lowest, "the power may still have been falling at the end");
}

function showPower(
  { figure }: LinkContext,
  packets: readonly Packet[],
  scale: PulseScale,
  nominal: number[],
): void {
  const stepOf = ({ tries: [first] }: Packet): number =>
    (scale.topStep ?? 0) - ((first && rungOf(scale.ladder, first.height)) ?? Number.NaN);
  const model = scale.topStep === undefined ? [] : [{ name: "model", style: "steps", y: nominal } as const];
  figure({
    kind: "plot",
    title: "Transmit power on a clean link",
    x: { label: "packet", unit: "" },
    y: powerAxis(scale),
    series: [{ name: "from the current", style: "points", y: packets.map(stepOf) }, ...model],
  });
}

/** After a restart a unit sends at full power, and steps down after each window without a retry. */
export function powerStep(link: Link): Step {
  const { unit } = link;
  const measures = {
    [`${unit}.stepsPowerDown`]: { equals: true },
    [`${unit}.packetsPerPowerStep`]: { parameter: "link.windowPackets" },
    [`${unit}.highestPaStep`]: { parameter: "link.maximumPaStep" },
    [`${unit}.lowestPaStep`]: { parameter: "link.minimumPaStep" },
  } as const;
  return defineStep({
    name: powerStepName(unit),
    needs: trafficRoles(unit),
    uses: [...connectingRoles(unit), "radio.attenuator"],
    timeoutMs: 600_000,
    air: true,
    measures,
    async run(context) {
      const { bench, model, measure, figure } = context;
      link.scale = undefined;
      await bench.radio.attenuator?.setDb(0);
      await bench[unit].reach("data");
      const prediction = model.follow();
      await restart(context, unit);
      // Every step down, and a window and a half at the bottom.
      const windows = model.value("link.maximumPaStep") - model.value("link.minimumPaStep") + 1.5;
      const sent = Math.ceil(windows * SLOWEST * model.value("link.windowPackets"));
      const giveUp = (note: string): void => {
        for (const name of Object.keys(measures)) measure(name, undefined, { inconclusive: true, note });
      };
      const trace = await unlessTooSlow(tracePackets(context, unit, sent));
      if (!trace) return giveUp(NO_TRACES);
      const [nominal] = prediction.runs();
      const shown = sliceBlock(trace, trace.startMs, trace.startMs + SHOWN_MS);
      figure(traceFigure("The first packets, at full power", shown, unit, nominal));

      const yardstick = yardstickOf(trace);
      const packets = readPackets(trace, yardstick, encryptionOf(unit, model));
      const note = whyUnreadable(trace, packets, sent);
      if (note) return giveUp(note);
      const ladder = ladderOf(packets);
      link.scale = { yardstick, ladder, topStep: topStepOf(ladder, model) };
      measureStays(context, unit, staysOf(packets, ladder), link.scale);
      const predicted = nominal.packets.filter(
        (packet) => packet.unit === unit && packet.atMs >= trace.startMs,
      );
      showPower(
        context,
        packets,
        link.scale,
        predicted.map(({ paStep }) => paStep),
      );
    },
  });
}
