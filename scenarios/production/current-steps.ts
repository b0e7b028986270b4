// Each limit has a floor as well: a meter that the unit's current bypasses reads nearly nothing.

import { type CurrentReading, defineStep, type Step } from "hidbench";
import { probeKeys } from "../shared/probe.js";
import { reconnectStepName } from "./connection-steps.js";

const SAMPLE_MS = 300;
// The guide measures Rest 1 after a second of stillness.
const MOUSE_REST_MS = 1000;

const detailsOf = ({ uncertainty, problem }: CurrentReading): { uncertainty: number; note?: string } => ({
  uncertainty,
  note: problem,
});

/** The keyboard sends its battery level only after a long idle, so the wait here serves that step too. */
export const keyboardIdleStep: Step = defineStep({
  name: "keyboard idle",
  needs: ["keyboard.battery", "bridge.usb"],
  uses: ["keyboard.meter", "bridge.power"],
  after: [reconnectStepName("keyboard")],
  measures: {
    "keyboard.idleCurrent": { unit: "A", min: 10e-6, max: 60e-6, marginalMax: 52e-6, better: "lower" },
  },
  async run({ bench, clock, measure, notMeasured, model }) {
    await bench.keyboard.reach("data");
    const endMs = clock.nowMs() + model.expect("keyboard.batteryIdleMs").max;
    const { meter } = bench.keyboard;
    if (meter) {
      await clock.sleepUntil((clock.nowMs() + endMs) / 2);
      const reading = await meter.sample(SAMPLE_MS);
      measure("keyboard.idleCurrent", reading.mean, {
        ...detailsOf(reading),
        expected: model.expect("keyboard.idleCurrentA"),
      });
    } else {
      notMeasured("keyboard.idleCurrent", "not wired: keyboard.meter");
    }
    await clock.sleepUntil(endMs);
  },
});

export const keyboardActiveStep: Step = defineStep({
  name: "keyboard active current",
  needs: ["keyboard.battery", "keyboard.matrix", "keyboard.meter", "bridge.usb"],
  uses: ["bridge.power"],
  after: [reconnectStepName("keyboard")],
  measures: { "keyboard.keyHeldCurrent": { unit: "A", min: 0.2e-3, max: 1.6e-3, better: "lower" } },
  async run({ bench, device, measure }) {
    const { matrix, meter } = bench.keyboard;
    await bench.keyboard.reach("data");
    // Two keys, so that a dead one is not blamed on the current.
    for (const { name } of probeKeys(device).slice(0, 2)) await matrix.down(name);
    const reading = await meter.sample(SAMPLE_MS);
    await matrix.releaseAll();
    measure("keyboard.keyHeldCurrent", reading.mean, detailsOf(reading));
  },
});

export const mouseCurrentStep: Step = defineStep({
  name: "mouse current",
  needs: ["mouse.battery", "mouse.meter", "bridge.usb"],
  uses: ["bridge.power", "mouse.motion"],
  after: [reconnectStepName("mouse")],
  measures: {
    "mouse.activeCurrent": { unit: "A", min: 3e-3, max: 11e-3, better: "lower" },
    "mouse.restCurrent": { unit: "A", min: 0.5e-3, max: 2.8e-3, better: "lower" },
  },
  async run({ bench, clock, measure, notMeasured }) {
    const { meter, motion } = bench.mouse;
    await bench.mouse.reach("data");
    if (motion) {
      await motion.start("back");
      await clock.sleep(50);
      const moving = await meter.sample(SAMPLE_MS);
      await motion.stop();
      measure("mouse.activeCurrent", moving.mean, detailsOf(moving));
    } else {
      notMeasured("mouse.activeCurrent", "not wired: mouse.motion");
    }
    await clock.sleep(MOUSE_REST_MS);
    const resting = await meter.sample(SAMPLE_MS);
    measure("mouse.restCurrent", resting.mean, detailsOf(resting));
  },
});
