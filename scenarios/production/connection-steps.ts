import {
  bindRoles,
  defineStep,
  type HidName,
  type Model,
  type PlanContext,
  type Role,
  type Step,
} from "hidbench";
import { ATTACH_MS, INPUTS, inputArrives, nudges, type ProbeContext } from "../shared/probe.js";
import { CHANNELS_IN_SUBSET } from "../shared/wireless-usb.js";

const BRIDGE_USB = "bridge on USB";
// Several passes of a search for the bridge.
const CONNECT_MS = 300;
const bindStepName = (unit: HidName): string => `${unit} bind`;
export const reconnectStepName = (unit: HidName): string => `${unit} reconnect`;

type Plan = PlanContext<unknown>;

const bindTimeoutMs = (value: Model["value"]): number =>
  value("bridge.bindDwellMs") * CHANNELS_IN_SUBSET * value("bridge.bindPasses");

/** A CY4672 mouse with no input fixture can still be seen, by the battery level that it sends on connecting. */
function witnessOf(unit: HidName, { device, isWired }: Plan): Role[] {
  return unit === "mouse" && device.wirelessUsb ? [] : [INPUTS[unit].find(isWired) ?? INPUTS[unit][0]];
}

const bindNeeds = ({ device }: Plan, unit: HidName): Role[] => [
  ...(bindRoles(device, unit) ?? []),
  ...(bindRoles(device, "bridge") ?? []),
];

/** Whether the unit is connected once `connect` has run. */
async function connects(
  context: ProbeContext,
  unit: HidName,
  connect: () => Promise<void>,
): Promise<boolean> {
  const { usb } = context.bench.bridge;
  const hasInput = nudges(context, unit).length > 0;
  // Reading the count clears it.
  if (!hasInput) await usb.radioParams(unit);
  await connect();
  return hasInput
    ? inputArrives(context, unit)
    : ((await usb.radioParams(unit))?.packetsTransferred ?? 0) > 0;
}

export const bridgeUsbStep: Step = defineStep({
  name: BRIDGE_USB,
  needs: ["bridge.usb"],
  uses: ["bridge.power"],
  measures: { "bridge.enumerates": { equals: true } },
  async run({ bench, measure }) {
    await bench.bridge.reach("data");
    measure("bridge.enumerates", await bench.bridge.usb.waitUntilAttached(ATTACH_MS));
  },
});

/**
 * KISSBind, or an earlier bind, could hide a dead button. Here it cannot: if only one of the two
 * buttons works, that side stays in bind mode for 20 s and no input gets through.
 */
function buttonBindStep(unit: HidName, plan: Plan): Step {
  return defineStep({
    name: bindStepName(unit),
    needs: [`${unit}.battery`, "bridge.usb", ...bindNeeds(plan, unit), ...witnessOf(unit, plan)],
    uses: ["bridge.power", ...INPUTS[unit]],
    after: [BRIDGE_USB],
    air: true,
    measures: { [`${unit}.bindsByButton`]: { equals: true } },
    async run(context) {
      const { bench, measure } = context;
      const bound = await connects(context, unit, () => bench[unit].reach("data"));
      measure(
        `${unit}.bindsByButton`,
        bound,
        bound ? {} : { note: "no input came after both Bind buttons were pressed" },
      );
      if (bound) return;
      // Neither may stay in bind mode, where it would spoil the other unit's test or a neighbour's.
      await bench[unit].reach("off");
      if (!bench.bridge.power) return context.clock.sleep(context.model.expect(bindTimeoutMs).max);
      await bench.bridge.reach("off");
      await bench.bridge.reach("data");
    },
  });
}

/** Other makes come paired, so input must first stop, or a dead button would pass. */
function pairingStep(unit: HidName, plan: Plan): Step {
  const hasGestures = bindRoles(plan.device, unit) && bindRoles(plan.device, "bridge");
  return defineStep({
    name: bindStepName(unit),
    needs: [`${unit}.battery`, "bridge.usb", ...bindNeeds(plan, unit), ...witnessOf(unit, plan)],
    uses: ["bridge.power", ...INPUTS[unit]],
    after: [BRIDGE_USB],
    air: true,
    notApplicable: hasGestures
      ? undefined
      : `not applicable: the profile gives no bind gesture for both ${unit} and bridge`,
    measures: { [`${unit}.entersBindMode`]: { equals: true }, [`${unit}.bindsByButton`]: { equals: true } },
    async run(context) {
      const { bench, clock, device, measure } = context;
      await bench[unit].reach("data");
      await bench[unit].reach("bind");
      // The gesture's own keys are released by the receiver once it has lost the unit.
      await clock.sleep(device.timing.connectMs);
      measure(`${unit}.entersBindMode`, !(await inputArrives(context, unit)));
      measure(`${unit}.bindsByButton`, await connects(context, unit, () => bench[unit].reach("data")));
    },
  });
}

export const bindStep = (unit: HidName, plan: Plan): Step =>
  (plan.device.wirelessUsb ? buttonBindStep : pairingStep)(unit, plan);

/** Covers the case that a bind step cannot: both of its buttons dead. */
export function bridgeButtonStep(witness: HidName, plan: Plan): Step {
  return defineStep({
    name: "bridge bind button",
    needs: [
      `${witness}.battery`,
      `${witness}.bind`,
      "bridge.bind",
      "bridge.usb",
      ...witnessOf(witness, plan),
    ],
    uses: ["bridge.power", ...INPUTS[witness]],
    after: [bindStepName(witness)],
    air: true,
    measures: { "bridge.entersBindMode": { equals: true }, "bridge.returnsFromBindMode": { equals: true } },
    async run(context) {
      const { bench, clock, device, measure } = context;
      const unit = bench[witness];
      const restartIfInputless = async (): Promise<void> => {
        if (nudges(context, witness).length > 0) return;
        await unit.perform("POWER_OFF");
        await unit.perform("POWER_ON");
        await clock.sleep(Math.max(CONNECT_MS, device.timing.connectMs));
      };
      await unit.reach("data");
      await bench.bridge.reach("bind");
      // Every input is tried, so that a dead one cannot pass for a bridge that has left its channel.
      measure("bridge.entersBindMode", !(await connects(context, witness, restartIfInputless)));
      const rebind = (): Promise<void> => unit.reach("bind").then(() => unit.reach("data"));
      measure("bridge.returnsFromBindMode", await connects(context, witness, rebind));
    },
  });
}

/** A unit that forgot its bridge cannot get back by KISSBind, as the bridge now refuses that. */
export function reconnectStep(unit: HidName, plan: Plan): Step {
  return defineStep({
    name: reconnectStepName(unit),
    needs: [`${unit}.battery`, "bridge.usb", ...witnessOf(unit, plan)],
    uses: ["bridge.power", ...INPUTS[unit]],
    after: [BRIDGE_USB, bindStepName(unit)],
    // Such a unit asks on every channel, which would spoil a neighbour's bit-error count.
    air: true,
    measures: { [`${unit}.reconnectsAfterBatteryPull`]: { equals: true } },
    async run(context) {
      const { bench, measure } = context;
      await bench[unit].reach("data");
      await bench[unit].reach("off");
      // Asleep, a unit could ride out the pull on its capacitors. Input wakes it and empties them.
      await nudges(context, unit)[0]?.();
      const isBack = await connects(context, unit, () => bench[unit].reach("data"));
      measure(`${unit}.reconnectsAfterBatteryPull`, isBack);
      if (!isBack) await bench[unit].reach("off");
    },
  });
}
