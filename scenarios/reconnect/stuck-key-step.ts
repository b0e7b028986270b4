import { defineStep, type Step } from "hidbench";
import { needsParameters } from "../shared/applicability.js";
import { ANSWER_MS, connect, timeToReport } from "../shared/control.js";
import { inSeconds, predicted } from "../shared/estimates.js";
import { modelTime, VARIANTS } from "../shared/trials.js";
import { linkStepSettings, type Plan } from "./recovery-step.js";

/** The guard's time is not published, so both waits are many times the model's. */
const PATIENCE = 15;

/** A held key must stay down while the keyboard lives, and be released for it when it dies (guide, p. 84). */
export function stuckKeyStep(plan: Plan): Step {
  return defineStep({
    ...linkStepSettings("keyboard", plan, []),
    name: "stuck-key guard",
    notApplicable: needsParameters(plan.device, "bridge.downKeyTimeoutMs"),
    measures: {
      "keyboard.heldKeyStaysDown": { equals: true },
      "bridge.releasesStuckKey": { equals: true },
      "bridge.stuckKeyReleaseTime": { unit: "s", parameter: "bridge.downKeyTimeoutMs", slope: 0.001 },
    },
    async run(context) {
      const { bench, clock, model, measure, notMeasured, fail } = context;
      const control = await connect(context, "keyboard");
      const guard = model.expect("bridge.downKeyTimeoutMs");
      const prediction = model.follow({ variants: VARIANTS });
      const log = bench.bridge.usb.listen();
      await control.down();
      const pressed = await log.waitFor(control.isPress, ANSWER_MS);
      const early = await log.waitFor(control.isRelease, PATIENCE * guard.value);
      const off = await bench.keyboard.battery.off();
      const release = await log.waitFor(control.isRelease, PATIENCE * guard.value);
      await clock.sleepUntil(off.atMs + guard.max);
      await control.up();
      if (!pressed) return fail("A held key did not reach the host.");

      const note = early && `released after ${Math.round(early.atMs - pressed.atMs)} ms: no keep-alives?`;
      measure("keyboard.heldKeyStaysDown", early === undefined, { note });
      if (early) notMeasured("bridge.releasesStuckKey", "the key did not stay down");
      else measure("bridge.releasesStuckKey", release !== undefined);
      if (early || !release) return notMeasured("bridge.stuckKeyReleaseTime", "no stuck key was released");

      // The guard counts from the last keep-alive, whose phase is unknown.
      const modelMs = prediction.runs().flatMap((run) => modelTime(run, off, control.isRelease));
      const { value } = predicted(modelMs, guard);
      const expected = { ...guard, value, min: guard.min - model.expect("keyboard.keepAliveMs").max };
      measure("bridge.stuckKeyReleaseTime", ...inSeconds(timeToReport(context, off, release), expected));
    },
  });
}
