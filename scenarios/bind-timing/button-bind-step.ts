import { defineStep, type HidName, type PlanContext, type Role, type Step } from "hidbench";
import {
  ANSWER_MS,
  bindByButton,
  controlNeeds,
  LINK_ROLES,
  tapUntilSeen,
  timeToReport,
} from "../shared/control.js";
import { stagger } from "../shared/estimates.js";
import { INPUTS } from "../shared/probe.js";
import { Trials, VARIANTS } from "../shared/trials.js";
import { CHANNELS_IN_SUBSET } from "../shared/wireless-usb.js";

export interface ButtonBindOptions {
  readonly trials: number;
  /** In seconds. */
  readonly maxOffset: number;
}

/** If the HID misses one ACK, the bridge leaves bind mode without it. So a good kit may fail the odd bind. */
const TRIALS_PER_ALLOWED_FAILURE = 20;

export const buttonBindStepName = (unit: HidName): string => `${unit} button bind`;

export function bindNeeds(unit: HidName, { isWired }: PlanContext<unknown>): Role[] {
  return [...controlNeeds(unit, isWired), `${unit}.bind`, "bridge.bind"];
}

export function buttonBindStep(unit: HidName, plan: PlanContext<ButtonBindOptions>): Step {
  const { trials: wanted, maxOffset } = plan.options;
  const allowed = Math.ceil(wanted / TRIALS_PER_ALLOWED_FAILURE);
  const [failedBinds, bindTime] = [`${unit}.failedButtonBinds`, `${unit}.buttonBindTime`];
  return defineStep({
    name: buttonBindStepName(unit),
    needs: bindNeeds(unit, plan),
    uses: [...LINK_ROLES, ...INPUTS[unit]],
    air: true,
    timeoutMs: 60_000 + wanted * (maxOffset * 1000 + 4 * ANSWER_MS),
    measures: {
      [failedBinds]: { max: allowed, better: "lower" },
      [bindTime]: { unit: "s", better: "lower" },
    },
    async run(context) {
      const { bench, clock, device, model, measure, notMeasured, progress } = context;
      const control = await bindByButton(context, unit);
      const trials = new Trials();
      let failed = 0;
      for (let trial = 0; trial < wanted && failed <= allowed; trial++) {
        progress(`trial ${trial + 1} of ${wanted}`);
        // From the unit first by the longest offset, to the bridge first by as much.
        const offsetMs = maxOffset * 1000 * ((2 * trial + 1) / wanted - 1);
        const [first, second] = offsetMs < 0 ? ([unit, "bridge"] as const) : (["bridge", unit] as const);
        const prediction = model.follow({ variants: VARIANTS });
        const earlier = await bench[first].bind.press(device.timing.buttonPressMs);
        await clock.sleepUntil(earlier.down.atMs + Math.abs(offsetMs));
        const { down: from } = await bench[second].bind.press(device.timing.buttonPressMs);
        await clock.sleep(stagger(trial) * 2 * control.holdMs);
        const report = await tapUntilSeen(context, control, ANSWER_MS);
        if (report)
          trials.add({ from, time: timeToReport(context, from, report) }, prediction.runs(), control.isPress);
        else if (++failed <= allowed) await bindByButton(context, unit);
      }
      measure(failedBinds, failed, { note: `in ${trials.count + failed} trials` });
      if (trials.count === 0) return notMeasured(bindTime, "no bind worked");
      const basis = model.expect(
        (value) => value("hid.bindChannelMs") * CHANNELS_IN_SUBSET + value("hid.afterBindWaitMs"),
      );
      measure(bindTime, ...trials.summarise(context, `Second Bind button to first ${unit} input`, basis));
    },
  });
}
