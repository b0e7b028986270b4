import { defineScenario } from "hidbench";
import { onlyWirelessUsb } from "../shared/applicability.js";
import { witnessOf } from "../shared/control.js";
import { HIDS } from "../shared/fixtures.js";
import { buttonBindStep } from "./button-bind-step.js";
import { outOfBoxStep, storedBindStep, unbindStep } from "./kissbind-steps.js";
import { bridgeTimeoutStep, hidTimeoutStep } from "./timeout-steps.js";

export default defineScenario({
  name: "bind-timing",
  description: "button bind, bind timeouts, KISSBind and unbind, against the firmware model",
  options: {
    trials: { default: 20, min: 2, max: 100, integer: true, description: "button binds of each unit" },
    maxOffset: {
      default: 2,
      unit: "s",
      min: 0,
      max: 8,
      description: "the longest time between the two Bind buttons, either way round",
    },
    outOfBox: { default: true, description: "off for units that have been bound to others" },
  },
  steps(plan) {
    return onlyWirelessUsb(plan.device, [
      ...HIDS.map((unit) => outOfBoxStep(unit, plan)),
      ...HIDS.map((unit) => buttonBindStep(unit, plan)),
      bridgeTimeoutStep(witnessOf(plan.isWired), plan),
      ...HIDS.map((unit) => hidTimeoutStep(unit, plan)),
      ...HIDS.map((unit) => unbindStep(unit, plan)),
      ...HIDS.map((unit) => storedBindStep(unit, plan)),
    ]);
  },
});
