import {
  type Actuation,
  type Device,
  defineStep,
  type Expectation,
  type HidName,
  type Model,
  type PlanContext,
  type Role,
  type Step,
} from "hidbench";
import {
  ANSWER_MS,
  bindByButton,
  type Control,
  controlNeeds,
  LINK_ROLES,
  type LinkContext,
  tapUntilSeen,
  timeToReport,
  workingControl,
} from "../shared/control.js";
import { exactly, inSeconds } from "../shared/estimates.js";
import { HIDS } from "../shared/fixtures.js";
import { INPUTS } from "../shared/probe.js";
import { PATIENCE } from "../shared/searches.js";
import { CHANNELS } from "../shared/wireless-usb.js";
import { bindNeeds, buttonBindStepName } from "./button-bind-step.js";
import { hidBindTimeout, LONG_STEP_MS } from "./timeout-steps.js";

const SLOW_TAP_MS = 1000;
const WAIT_SWEEPS = 4;

/** One request on every channel and PN code. */
const kissBindSweep = (model: Model): Expectation =>
  model.expect((value) => value("hid.bindChannelMs") * CHANNELS * value("link.pnCodeCount"));

function builtWithoutKissBind({ parameters }: Device, unit: HidName): string | undefined {
  const lacking = [unit, "bridge"].find((part) =>
    parameters.some(({ name, value }) => name === `${part}.kissBind` && value === 0),
  );
  return lacking && `the profile says that the ${lacking} is built without KISSBind`;
}

/** Power, with no button pressed. */
async function switchOn(context: LinkContext, unit: HidName): Promise<Actuation> {
  const { bench, clock, device } = context;
  for (const hid of HIDS) await bench[hid].battery?.off();
  if (bench.bridge.power) await bench.bridge.reach("off");
  await bench.bridge.reach("data");
  await clock.sleep(device.timing.powerOffMs);
  const { battery } = bench[unit];
  if (!battery) throw new RangeError(`The step does not list ${unit}.battery in its needs.`);
  const on = await battery.on();
  // Input at power-on could be read as a test-mode gesture.
  await clock.sleep(device.timing.bootMs);
  return on;
}

export function outOfBoxStep(unit: HidName, plan: PlanContext<{ readonly outOfBox: boolean }>): Step {
  const name = `${unit}.connectsOutOfTheBox`;
  return defineStep({
    name: `${unit} out of the box`,
    needs: controlNeeds(unit, plan.isWired),
    uses: [...LINK_ROLES, ...INPUTS[unit]],
    air: true,
    notApplicable: plan.options.outOfBox ? builtWithoutKissBind(plan.device, unit) : "outOfBox is off",
    measures: { [name]: { equals: true } },
    async run(context) {
      await switchOn(context, unit);
      const control = await workingControl(context, unit, WAIT_SWEEPS * kissBindSweep(context.model).value);
      const note =
        "no input came without a Bind button: KISSBind is built out, or one side is bound elsewhere";
      context.measure(name, control !== undefined, control ? {} : { note });
    },
  });
}

/** An unbound unit hangs until its power is cycled. One that took the gesture for Bind comes back by itself. */
async function haltsOnUnbind(context: LinkContext, unit: HidName, control: Control): Promise<boolean> {
  await context.bench[unit].reach("halted");
  const waitMs = PATIENCE * hidBindTimeout(context.model).value;
  return (await tapUntilSeen(context, control, waitMs, SLOW_TAP_MS)) === undefined;
}

/** Unbinds the unit, which the bridge must then refuse; then the bridge, which must then take it again. */
export function unbindStep(unit: HidName, plan: PlanContext<unknown>): Step {
  const unbinds = `${unit}.unbinds`;
  const refuses = `bridge.refusesKissBindOnceBound.${unit}`;
  const bridgeUnbinds = `bridge.unbinds.${unit}`;
  const kissBindTime = `${unit}.kissBindTime`;
  const gesture: Role[] = unit === "mouse" ? ["mouse.right", "mouse.middle"] : [];
  return defineStep({
    name: `${unit} unbind`,
    needs: [...bindNeeds(unit, plan), ...gesture],
    uses: [...LINK_ROLES, ...INPUTS[unit]],
    after: [buttonBindStepName(unit)],
    air: true,
    timeoutMs: LONG_STEP_MS,
    notApplicable: builtWithoutKissBind(plan.device, unit),
    measures: {
      // Only the mouse's gesture is documented (CY4672 guide, p. 47).
      [unbinds]: unit === "mouse" ? { equals: 1 } : {},
      [refuses]: { equals: true },
      [bridgeUnbinds]: {},
      [kissBindTime]: { unit: "s" },
    },
    async run(context) {
      const { bench, model, measure, notMeasured } = context;
      const skip = (reason: string, ...names: string[]): void => {
        for (const name of names) notMeasured(name, reason);
      };
      const control = await bindByButton(context, unit);
      const halted = await haltsOnUnbind(context, unit, control);
      measure(unbinds, Number(halted), {
        expected: exactly(1, model.expect(`${unit}.kissBind`).provenance),
        note: halted ? undefined : "input still came after the unbind gesture",
      });
      if (!halted) return skip(`the ${unit} did not unbind`, refuses, bridgeUnbinds, kissBindTime);

      const sweep = kissBindSweep(model);
      await switchOn(context, unit);
      const refused = (await tapUntilSeen(context, control, WAIT_SWEEPS * sweep.value)) === undefined;
      const note = `the bridge took a second KISSBind, or the ${unit} kept its bind`;
      measure(refuses, refused, refused ? {} : { note });
      if (!refused) return skip(`the ${unit} was connected already`, bridgeUnbinds, kissBindTime);

      await bench[unit].battery.off();
      const hold = model.expect("bridge.unbindHoldMs");
      await bench.bridge.bind.press(PATIENCE * hold.value);
      const on = await switchOn(context, unit);
      const report = await tapUntilSeen(context, control, WAIT_SWEEPS * sweep.value);
      measure(bridgeUnbinds, Number(report !== undefined), {
        expected: exactly(1, hold.provenance),
        note: report ? undefined : "no KISSBind followed a long hold of the bridge's button",
      });
      if (!report) return skip("there was no KISSBind", kissBindTime);
      // Where the bridge comes in the sweep is unknown, as is the sweep's order; a lost packet costs another.
      const window = { value: sweep.value / 2, min: 0, max: 2 * sweep.max + ANSWER_MS / 2 };
      measure(
        kissBindTime,
        ...inSeconds(timeToReport(context, on, report), { ...window, provenance: "assumed" }),
      );
    },
  });
}

/** Comes last, so that it also leaves the kit bound. */
export function storedBindStep(unit: HidName, plan: PlanContext<unknown>): Step {
  const name = `${unit}.keepsBindWithoutPower`;
  return defineStep({
    name: `${unit} stored bind`,
    needs: bindNeeds(unit, plan),
    uses: [...LINK_ROLES, ...INPUTS[unit]],
    after: [buttonBindStepName(unit)],
    air: true,
    measures: { [name]: { equals: true } },
    async run(context) {
      const { bench, clock, device, measure } = context;
      const control = await bindByButton(context, unit);
      await bench[unit].battery.off();
      // Asleep, a unit could ride out the pull on its capacitors. Input wakes it and empties them.
      await tapUntilSeen(context, control, 0);
      await clock.sleep(device.timing.powerOffMs);
      await bench[unit].battery.on();
      await clock.sleep(device.timing.bootMs);
      measure(name, (await tapUntilSeen(context, control, ANSWER_MS)) !== undefined);
    },
  });
}
