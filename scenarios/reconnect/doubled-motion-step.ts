// A lost ACK brings a resend, which the receiver must discard. A repeated key report changes nothing on the
// host, but repeated motion adds up. So the same stroke is made over a weaker and weaker link.

import { defineStep, type Step, type StepContext } from "hidbench";
import { connect, drain } from "../shared/control.js";
import { exactly } from "../shared/estimates.js";
import { linkStepSettings, type Plan } from "./recovery-step.js";

const NAME = "mouse.motionOnWeakLink";
const STROKE_MS = 1000;
const COARSE_DB = 8;
const FINE_DB = 1;
/** Past this gap between reports the mouse may have reconnected, which can rightly repeat one. */
const STALL_MS = 55;
const MOST_GAIN = 1.1;

type Context = StepContext<"radio.attenuator" | "mouse.motion" | "bridge.usb">;

interface Stroke {
  readonly attenuationDb: number;
  readonly countsPerMs: number;
  /** As a share of `countsPerMs`. */
  readonly uncertainty: number;
  readonly stalled: boolean;
}

async function strokeAt(
  context: Context,
  attenuationDb: number,
  settle: () => Promise<void>,
): Promise<Stroke> {
  const { bench, clock } = context;
  const { motion } = bench.mouse;
  await bench.radio.attenuator.setDb(attenuationDb);
  const log = bench.bridge.usb.listen();
  const start = await motion.start("forward");
  await clock.sleepUntil(start.atMs + STROKE_MS);
  const stop = await motion.stop();
  await bench.radio.attenuator.setDb(0);
  await settle();
  log.stop();

  const reports = log.events.flatMap((event) => (event.kind === "motion" ? [event] : []));
  const total = (axis: "x" | "y"): number => reports.reduce((sum, report) => sum + report[axis], 0);
  const times = [...reports.map(({ atMs }) => atMs).filter((atMs) => atMs < stop.atMs), stop.atMs];
  const travelMs = stop.atMs - start.atMs;
  return {
    attenuationDb,
    countsPerMs: Math.hypot(total("x"), total("y")) / travelMs,
    uncertainty: (start.uncertaintyMs + stop.uncertaintyMs) / travelMs,
    stalled: times.length < 3 || times.some((atMs, index) => atMs - (times[index - 1] ?? atMs) > STALL_MS),
  };
}

export function doubledMotionStep(plan: Plan): Step {
  return defineStep({
    ...linkStepSettings("mouse", plan, ["radio.attenuator", "mouse.motion"]),
    name: "mouse doubled motion",
    measures: { [NAME]: { max: MOST_GAIN } },
    async run(context) {
      const { bench, measure, notMeasured, fail, figure } = context;
      const control = await connect(context, "mouse");
      const settle = (): Promise<void> => drain(context, control);
      const clean = await strokeAt(context, 0, settle);
      if (clean.countsPerMs === 0) return fail("The mouse reports no motion.");

      // The loss that breaks the link depends on the set-up, so it is found coarsely and then crept up on.
      const strokes = [clean];
      let stalledAtDb: number | undefined;
      for (const stepDb of [COARSE_DB, FINE_DB]) {
        const fromDb = stalledAtDb === undefined ? 0 : stalledAtDb - COARSE_DB;
        for (let db = fromDb + stepDb; db <= bench.radio.attenuator.maxDb; db += stepDb) {
          const stroke = await strokeAt(context, db, settle);
          strokes.push(stroke);
          if (!stroke.stalled) continue;
          stalledAtDb = db;
          break;
        }
        if (stalledAtDb === undefined)
          return notMeasured(NAME, "the attenuator cannot weaken the link enough to lose ACKs");
        await connect(context, "mouse");
      }

      const flowing = strokes
        .filter(({ stalled }) => !stalled)
        .sort((a, b) => a.attenuationDb - b.attenuationDb);
      if (flowing.length === 0) return fail("The mouse's reports stall even with no attenuation.");
      const gains = flowing.map(({ countsPerMs }) => countsPerMs / clean.countsPerMs);
      const gain = Math.max(...gains);
      measure(NAME, gain, {
        uncertainty: 2 * clean.uncertainty * gain,
        expected: exactly(1, "documented"),
        note: `most motion reported, against a clean link; the link stalls at ${stalledAtDb} dB`,
      });
      figure({
        kind: "plot",
        title: "Motion reported for the same stroke",
        x: { label: "Attenuation", unit: "dB" },
        y: { label: "Against a clean link", unit: "" },
        series: [{ name: "measured", style: "points", x: flowing.map((one) => one.attenuationDb), y: gains }],
        limitLines: [{ label: "limit", y: MOST_GAIN }],
      });
    },
  });
}
