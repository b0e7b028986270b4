import { type Device, defineStep, type Step } from "hidbench";
import { knownValue, needsParameters } from "../shared/applicability.js";
import { MOUSE_BUTTONS } from "../shared/probe.js";
import { reconnectStepName } from "./connection-steps.js";
import type { HeldButtons } from "./held-buttons.js";
import type { LinkWindow } from "./link-step.js";

const MM_PER_INCH = 25.4;
const TRAVEL_MS = 400;
const LAST_REPORT_MS = 60;
// The surface's speed is set by hand on a motor.
const SPEED_UNCERTAINTY = 0.05;

export const mouseButtonsStep = (held: HeldButtons): Step =>
  defineStep({
    name: "mouse buttons",
    needs: ["mouse.battery", "bridge.usb"],
    uses: ["bridge.power", "mouse.left", "mouse.right", "mouse.middle"],
    after: [reconnectStepName("mouse")],
    measures: {
      "mouse.leftButton": { equals: "1 down, 1 up" },
      "mouse.rightButton": { equals: "2 down, 2 up" },
      "mouse.middleButton": { equals: "3 down, 3 up" },
      "mouse.stuckButtons": { max: 0, better: "lower" },
    },
    async run({ bench, clock, device, measure, notMeasured }) {
      await bench.mouse.reach("data");
      const note = [...held.down].map((button) => `button ${button} is down by itself`).join("; ");
      measure("mouse.stuckButtons", held.down.size, { note });
      for (const name of MOUSE_BUTTONS) {
        const button = bench.mouse[name];
        if (!button) {
          notMeasured(`mouse.${name}Button`, `not wired: mouse.${name}`);
          continue;
        }
        const log = bench.bridge.usb.listen();
        await button.press(device.timing.buttonPressMs);
        await clock.sleep(LAST_REPORT_MS);
        log.stop();
        const changes = log.events.flatMap((event) =>
          event.kind === "button" ? `${event.button} ${event.pressed ? "down" : "up"}` : [],
        );
        measure(`mouse.${name}Button`, changes.join(", ") || "nothing");
      }
    },
  });

export function mouseMotionStep(device: Device, link: LinkWindow): Step {
  const nominal = knownValue(device, "mouse.countsPerInch") ?? 0;
  // The sensor has a mode with half the resolution, and the guide does not say which the firmware picks.
  const limits = { unit: "1/in", min: 0.4 * nominal, max: 1.3 * nominal };
  return defineStep({
    name: "mouse motion",
    notApplicable: needsParameters(device, "mouse.countsPerInch"),
    needs: ["mouse.battery", "mouse.motion", "bridge.usb"],
    uses: ["bridge.power"],
    after: [reconnectStepName("mouse")],
    measures: { "mouse.countsPerInch.x": limits, "mouse.countsPerInch.y": limits },
    async run({ bench, clock, measure, notMeasured, model }) {
      const { motion } = bench.mouse;
      await bench.mouse.reach("data");
      await link.open(bench.bridge.usb);
      const log = bench.bridge.usb.listen();
      const start = await motion.start("forward");
      await clock.sleepUntil(start.atMs + TRAVEL_MS);
      const stop = await motion.stop();
      await clock.sleep(LAST_REPORT_MS);

      const travelMs = stop.atMs - start.atMs;
      const unsureMs = start.uncertaintyMs + stop.uncertaintyMs + model.value("mouse.rest1WakeMs");
      for (const axis of ["x", "y"] as const) {
        const inches = (motion.forwardMmPerS[axis] * travelMs) / 1000 / MM_PER_INCH;
        const counts = log.events.reduce(
          (sum, event) => sum + (event.kind === "motion" ? event[axis] : 0),
          0,
        );
        if (Math.abs(inches * nominal) < 50) {
          notMeasured(`mouse.countsPerInch.${axis}`, "the surface hardly moves along this axis");
          continue;
        }
        measure(`mouse.countsPerInch.${axis}`, counts / inches, {
          uncertainty: Math.abs(counts / inches) * (SPEED_UNCERTAINTY + unsureMs / travelMs),
          expected: model.expect("mouse.countsPerInch"),
        });
      }
    },
  });
}
