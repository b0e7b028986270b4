import { defineScenario, type Step } from "hidbench";
import { onlyWirelessUsb } from "../shared/applicability.js";
import { witnessOf } from "../shared/control.js";
import { HIDS } from "../shared/fixtures.js";
import { doubledMotionStep } from "./doubled-motion-step.js";
import { fadeStep } from "./fade-step.js";
import { hopStep, jammedChannel, sameOrderStep } from "./jam-steps.js";
import { briefcaseStep, persistenceStep } from "./persistence-steps.js";
import { BRIDGE_POWER_CYCLE, batteryPull, connectStep, type Plan, recoveryStep } from "./recovery-step.js";
import { stuckKeyStep } from "./stuck-key-step.js";

/** What any wireless keyboard and mouse can be put through. */
function genericSteps(plan: Plan): Step[] {
  return [
    ...HIDS.flatMap((unit) => [
      connectStep(unit, plan),
      recoveryStep(unit, plan, batteryPull(unit)),
      recoveryStep(unit, plan, BRIDGE_POWER_CYCLE),
      fadeStep(unit, plan),
      persistenceStep(unit, plan),
    ]),
    stuckKeyStep(plan),
    doubledMotionStep(plan),
  ];
}

/** These rest on briefcase mode, the channel plan or the RadioParams report. */
function wirelessUsbSteps(plan: Plan): Step[] {
  return [
    briefcaseStep(plan),
    hopStep(witnessOf(plan.isWired), plan),
    ...HIDS.flatMap((unit) => [recoveryStep(unit, plan, jammedChannel(plan)), sameOrderStep(unit, plan)]),
  ];
}

export default defineScenario({
  name: "reconnect",
  description: "recovery from power cuts, fades and jamming, and how long the units keep trying",
  options: {
    trials: { default: 5, min: 1, max: 100, integer: true, description: "of each upset, for each unit" },
    jamPower: { default: 0, unit: "dBm", min: -60, max: 20, description: "at the generator's connector" },
  },
  steps: (plan) => [...genericSteps(plan), ...onlyWirelessUsb(plan.device, wirelessUsbSteps(plan))],
});
