// Each limit has a floor as well: a meter that the unit's current bypasses reads nearly nothing.

import { type CurrentReading, type Device, defineStep, type Step } from "hidbench";
import { knownValue, needsParameters } from "../shared/applicability.js";
import { probeKeys } from "../shared/probe.js";
import { reconnectStepName } from "./connection-steps.js";

const SAMPLE_MS = 300;

/** Limits as multiples of a nominal current, to two digits. */
function around(
  device: Device,
  name: Parameters<typeof knownValue>[1],
  ratios: Record<string, number>,
): object {
  const nominalA = knownValue(device, name) ?? 0;
  const limits = Object.entries(ratios).map(([bound, ratio]) => [
    bound,
    Number((ratio * nominalA).toPrecision(2)),
  ]);
  return { unit: "A", better: "lower", ...Object.fromEntries(limits) };
}

const detailsOf = ({ uncertainty, problem }: CurrentReading): { uncertainty: number; note?: string } => ({
  uncertainty,
  note: problem,
});

/** The keyboard sends its battery level only after a long idle, so the wait here serves that step too. */
export const keyboardIdleStep = (device: Device): Step =>
  defineStep({
    name: "keyboard idle",
    notApplicable: needsParameters(device, "keyboard.idleCurrentA"),
    timeoutMs: 60_000 + device.timing.idleMs,
    needs: ["keyboard.battery", "bridge.usb"],
    uses: ["keyboard.meter", "bridge.power"],
    after: [reconnectStepName("keyboard")],
    measures: {
      "keyboard.idleCurrent": around(device, "keyboard.idleCurrentA", {
        min: 0.25,
        max: 1.5,
        marginalMax: 1.3,
      }),
    },
    async run({ bench, clock, measure, notMeasured, model }) {
      await bench.keyboard.reach("data");
      const endMs = clock.nowMs() + (device.wirelessUsb ? model.expect("keyboard.batteryIdleMs").max : 0);
      const { meter } = bench.keyboard;
      if (meter) {
        await clock.sleep(Math.max(device.timing.idleMs, (endMs - clock.nowMs()) / 2));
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

export const keyboardActiveStep = (device: Device): Step =>
  defineStep({
    name: "keyboard active current",
    notApplicable: needsParameters(device, "keyboard.scanningCurrentA"),
    needs: ["keyboard.battery", "keyboard.matrix", "keyboard.meter", "bridge.usb"],
    uses: ["bridge.power"],
    after: [reconnectStepName("keyboard")],
    measures: {
      "keyboard.keyHeldCurrent": around(device, "keyboard.scanningCurrentA", { min: 0.28, max: 2.2 }),
    },
    async run({ bench, measure }) {
      const { matrix, meter } = bench.keyboard;
      await bench.keyboard.reach("data");
      // Two keys, so that a dead one is not blamed on the current.
      for (const { name } of probeKeys(device).slice(0, 2)) await matrix.down(name);
      const reading = await meter.sample(SAMPLE_MS);
      await matrix.releaseAll();
      measure("keyboard.keyHeldCurrent", reading.mean, detailsOf(reading));
    },
  });

export const mouseCurrentStep = (device: Device): Step =>
  defineStep({
    name: "mouse current",
    notApplicable: needsParameters(device, "mouse.activeCurrentA", "mouse.rest1CurrentA"),
    timeoutMs: 60_000 + device.timing.idleMs,
    needs: ["mouse.battery", "mouse.meter", "bridge.usb"],
    uses: ["bridge.power", "mouse.motion"],
    after: [reconnectStepName("mouse")],
    measures: {
      "mouse.activeCurrent": around(device, "mouse.activeCurrentA", { min: 0.4, max: 1.45 }),
      "mouse.restCurrent": around(device, "mouse.rest1CurrentA", { min: 0.26, max: 1.45 }),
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
      await clock.sleep(device.timing.idleMs);
      const resting = await meter.sample(SAMPLE_MS);
      measure("mouse.restCurrent", resting.mean, detailsOf(resting));
    },
  });
