// WirelessUSB only: the bridge leaves a noisy channel, and its units find it again (CY4672 guide, p. 27).

import {
  type Actuation,
  channelFrequencyHz,
  defineStep,
  type HidName,
  type RadioParams,
  type Step,
  type StepContext,
} from "hidbench";
import { ANSWER_MS, type Control, connect, drain, tapUntilSeen } from "../shared/control.js";
import { type Estimate, exactly, inSeconds } from "../shared/estimates.js";
import { envelopeOf, lengthOf, searchThresholdA, spansAbove } from "../shared/searches.js";
import { CHANNELS_IN_SUBSET } from "../shared/wireless-usb.js";
import { HOP_STEPS, hopOrderOf } from "./hop-order.js";
import { linkStepSettings, type Plan, type Upset } from "./recovery-step.js";

const HOP_STEP = "bridge jammed channel";
const HOP_WAIT_MS = 3000;
const TRACE = { durationMs: 250, binMs: 0.05, gapMs: 3 };
/** A lost packet lengthens a search, so the shortest of a few is taken. */
const SEARCH_REPEATS = 3;

type Context = StepContext<"radio.generator" | "bridge.usb">;

async function radioParamsOf({ bench, fail }: Context): Promise<RadioParams> {
  return (await bench.bridge.usb.radioParams("keyboard")) ?? fail("The bridge gave no RadioParams report.");
}

const channelOf = async (context: Context): Promise<number> => (await radioParamsOf(context)).channel;

/** Jams the bridge's channel until it moves, and leaves the generator on. */
async function jam(context: Context, powerDbm: number): Promise<{ on: Actuation; from: number; to: number }> {
  const { bench, clock, model } = context;
  const from = await channelOf(context);
  const on = await bench.radio.generator.on({ frequencyHz: channelFrequencyHz(from), powerDbm });
  const hopMs = model.value("bridge.noiseSampleMs") * model.value("bridge.noiseSamples");
  let to = from;
  while (to === from && clock.nowMs() < on.atMs + HOP_WAIT_MS) {
    await clock.sleep(2 * (hopMs + model.value("bridge.pingDwellMs")));
    to = await channelOf(context);
  }
  return { on, from, to };
}

export function hopStep(witness: HidName, plan: Plan): Step {
  const ORDER_NAMES = ["bridge.hopsOutOfSubset", "bridge.hopStep", "bridge.hopsOutOfOrder"] as const;
  return defineStep({
    ...linkStepSettings(witness, plan, ["radio.generator"]),
    name: HOP_STEP,
    measures: {
      "bridge.leavesJammedChannel": { equals: true },
      "bridge.hopsOutOfSubset": { max: 0 },
      "bridge.hopStep": {},
      "bridge.hopsOutOfOrder": {},
    },
    async run(context) {
      const { bench, measure, notMeasured, figure } = context;
      const control = await connect(context, witness);
      const channels = [await channelOf(context)];
      let unharmed = false;
      while (channels.length <= CHANNELS_IN_SUBSET) {
        const { from, to } = await jam(context, plan.options.jamPower);
        if (to !== from) channels.push(to);
        else {
          // Some bridges leave only on corrupt packets, so it is given traffic before it is judged.
          unharmed = (await tapUntilSeen(context, control, ANSWER_MS)) !== undefined;
          const later = await channelOf(context);
          if (later === from) break;
          channels.push(later);
        }
      }
      await bench.radio.generator.off();

      const hopsAlways = channels.length > CHANNELS_IN_SUBSET;
      const tooWeak =
        "the link works through the jammer: raise jamPower, or couple the generator more closely";
      const stayed = unharmed
        ? { inconclusive: true, note: tooWeak }
        : { note: `it stayed on ${channels.at(-1)}` };
      measure("bridge.leavesJammedChannel", hopsAlways, hopsAlways ? {} : stayed);
      if (channels.length === 1) {
        for (const name of ORDER_NAMES) notMeasured(name, "the bridge never hopped");
        return;
      }
      const { step, outOfSubset, outOfOrder } = hopOrderOf(channels);
      const { least: min, most: max } = HOP_STEPS;
      // The subset is documented. The order is known only from a port of the firmware.
      measure("bridge.hopsOutOfSubset", outOfSubset, { note: `channels ${channels.join(", ")}` });
      measure("bridge.hopStep", step, {
        uncertainty: 0,
        expected: { value: (min + max) / 2, min, max, provenance: "third-party" },
      });
      measure("bridge.hopsOutOfOrder", outOfOrder, { uncertainty: 0, expected: exactly(0, "third-party") });
      figure({
        kind: "plot",
        title: "The bridge's channel after each jam",
        x: { label: "Hop", unit: "" },
        y: { label: "Channel", unit: "" },
        series: [{ name: "measured", style: "points", y: channels }],
      });
    },
  });
}

export function jammedChannel({ options }: Plan): Upset {
  return {
    title: "jammed channel",
    name: "Jam",
    needs: ["radio.generator"],
    after: [HOP_STEP],
    home: radioParamsOf,
    apply: async (context) => (await jam(context, options.jamPower)).on,
    undo: ({ bench }) => bench.radio.generator.off(),
  };
}

/** How long the radio stays on for one press, once the bridge has moved on by some hops. */
async function searchAfter(
  context: StepContext<"radio.generator" | "bridge.usb" | `${HidName}.meter`>,
  { unit, control, powerDbm }: { unit: HidName; control: Control; powerDbm: number },
  hops: number,
): Promise<Estimate | undefined> {
  const { bench, model } = context;
  const lengths: Estimate[] = [];
  for (let repeat = 0; repeat < SEARCH_REPEATS; repeat++) {
    for (let hop = 0; hop < hops; hop++) await jam(context, powerDbm);
    await bench.radio.generator.off();
    const envelope = envelopeOf(await bench[unit].meter.trace(TRACE.durationMs, control.down), TRACE.binMs);
    await control.up();
    await drain(context, control);
    const [search] = spansAbove(envelope, searchThresholdA(model), TRACE.gapMs);
    if (search && !envelope.amps.some(Number.isNaN)) lengths.push(lengthOf(search, envelope));
  }
  return lengths.sort((a, b) => a.value - b.value)[0];
}

/**
 * A unit that hops in the bridge's order needs exactly one more attempt to find it two hops on than one hop
 * on. In any other order the difference is at least two attempts, or negative.
 */
export function sameOrderStep(unit: HidName, plan: Plan): Step {
  const name = `${unit}.searchTimePerHop`;
  const settings = linkStepSettings(unit, plan, ["radio.generator", `${unit}.meter`]);
  return defineStep({
    ...settings,
    name: `${unit} hop order`,
    after: [...settings.after, HOP_STEP],
    measures: { [name]: { unit: "s" } },
    async run(context) {
      const control = await connect(context, unit);
      const subject = { unit, control, powerDbm: plan.options.jamPower };
      const near = await searchAfter(context, subject, 1);
      const far = await searchAfter(context, subject, 2);
      if (!near || !far)
        return context.measure(name, undefined, {
          inconclusive: true,
          note: "no trace shows a whole search",
        });
      const attemptMs = context.model.value("hid.reconnectChannelMs");
      const extra = { value: far.value - near.value, uncertainty: far.uncertainty + near.uncertainty };
      const window = { value: attemptMs, min: 0.5 * attemptMs, max: 1.5 * attemptMs };
      context.measure(name, ...inSeconds(extra, { ...window, provenance: "third-party" }));
    },
  });
}
