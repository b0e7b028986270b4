import { defineScenario, type HidName, type PlanContext, type Step } from "hidbench";
import { INPUTS } from "../shared/probe.js";
import { PA_STEP_OPTION, type RadioSettings, radioStep } from "../shared/radio-step.js";
import {
  bindStep,
  bridgeButtonStep,
  bridgeUsbStep,
  reconnectStep,
  reconnectStepName,
} from "./connection-steps.js";
import { keyboardActiveStep, keyboardIdleStep, mouseCurrentStep } from "./current-steps.js";
import { HeldButtons } from "./held-buttons.js";
import { keysStep } from "./keys-step.js";
import { LinkWindow, linkStep } from "./link-step.js";
import { mouseButtonsStep, mouseMotionStep } from "./mouse-steps.js";

const inLane = (lane: string, steps: readonly Step[]): Step[] => steps.map((step) => ({ ...step, lane }));

function productionSteps(plan: PlanContext<RadioSettings>): Step[] {
  const { device, options, isWired } = plan;
  const [keyboardLink, mouseLink] = [new LinkWindow("keyboard"), new LinkWindow("mouse")];
  const held = new HeldButtons();
  // The check of the bridge's button fits in the keyboard's idle time, if the mouse can witness it.
  const binds = (unit: HidName): boolean => isWired(`${unit}.battery`) && isWired(`${unit}.bind`);
  const byInput = (["mouse", "keyboard"] as const).find((unit) => binds(unit) && INPUTS[unit].some(isWired));
  const witness = byInput ?? (binds("mouse") ? "mouse" : "keyboard");
  const bridgeButton = (unit: HidName): Step[] =>
    device.wirelessUsb && unit === witness ? [bridgeButtonStep(unit, plan)] : [];
  return [
    radioStep("bridge", options, plan),
    radioStep("keyboard", options, plan),
    bridgeUsbStep,
    bindStep("keyboard", plan),
    ...bridgeButton("keyboard"),
    reconnectStep("keyboard", plan),
    ...inLane("keyboard", [keyboardIdleStep(device)]),
    ...inLane("mouse", [
      radioStep("mouse", options, plan),
      ...[bindStep("mouse", plan), ...bridgeButton("mouse"), reconnectStep("mouse", plan)].map((step) =>
        held.watchDuring(step),
      ),
      mouseButtonsStep(held),
      mouseMotionStep(device, mouseLink),
      linkStep(device, mouseLink, {
        needs: ["mouse.battery", "mouse.motion"],
        after: reconnectStepName("mouse"),
      }),
      mouseCurrentStep(device),
    ]),
    keysStep(device, keyboardLink),
    linkStep(device, keyboardLink, {
      needs: ["keyboard.battery", "keyboard.matrix"],
      after: reconnectStepName("keyboard"),
    }),
    keyboardActiveStep(device),
  ];
}

export default defineScenario({
  name: "production",
  description: "the production-line test of a keyboard, a mouse and their bridge, as far as they are wired",
  options: {
    paStep: PA_STEP_OPTION,
    packets: {
      default: 25,
      min: 1,
      max: 255,
      integer: true,
      description: "in each of three passes on a channel",
    },
  },
  steps: productionSteps,
});
