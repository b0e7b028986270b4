import {
  defineStep,
  type Expectation,
  type HidName,
  type Model,
  type PlanContext,
  type PredictedRun,
  type Step,
} from "hidbench";
import {
  ANSWER_MS,
  bindByButton,
  connect,
  controlNeeds,
  LINK_ROLES,
  tapUntilSeen,
} from "../shared/control.js";
import { between, inSeconds, predicted } from "../shared/estimates.js";
import { INPUTS } from "../shared/probe.js";
import { modeSpans, PATIENCE, timeFirstSearch } from "../shared/searches.js";
import { CHANNELS_IN_SUBSET, reconnectRound } from "../shared/wireless-usb.js";
import { bindNeeds, buttonBindStepName } from "./button-bind-step.js";

export const LONG_STEP_MS = 600_000;
/** Often enough to keep the witness searching, and seldom enough for its queue of reports. */
const TAP_PERIOD_MS = 200;

export const hidBindTimeout = (model: Model): Expectation =>
  model.expect((value) => value("hid.bindChannelMs") * CHANNELS_IN_SUBSET * value("hid.bindPasses"));

function bindLengths(run: PredictedRun, unit: string, endMs: number): number[] {
  return modeSpans(run, unit, endMs)
    .filter(({ mode }) => mode === "bind")
    .map(({ fromMs, toMs }) => toMs - fromMs);
}

/** In bind mode the bridge is off its data channel, so a bound unit's input stops until it gives up. */
export function bridgeTimeoutStep(witness: HidName, { isWired }: PlanContext<unknown>): Step {
  return defineStep({
    name: "bridge bind timeout",
    needs: [...controlNeeds(witness, isWired), "bridge.bind"],
    uses: [...LINK_ROLES, ...INPUTS[witness]],
    after: [buttonBindStepName(witness)],
    air: true,
    timeoutMs: LONG_STEP_MS,
    measures: { "bridge.bindTimeout": { unit: "s", parameter: "bridge.bindDwellMs" } },
    async run(context) {
      const { bench, clock, device, model, measure } = context;
      const control = await connect(context, witness);
      const basis = model.expect(
        (value) => value("bridge.bindDwellMs") * CHANNELS_IN_SUBSET * value("bridge.bindPasses"),
      );
      const prediction = model.follow();
      const { down, up } = await bench.bridge.bind.press(device.timing.buttonPressMs);
      const periodMs = Math.max(TAP_PERIOD_MS, 2 * control.holdMs);
      // A tap that beat the bridge's debounce would get through before bind mode began.
      await clock.sleep(periodMs);
      const report = await tapUntilSeen(context, control, PATIENCE * basis.value, periodMs);

      // The guide does not say whether the press or the release starts it, so the bracket covers both.
      const earliestStartMs = down.atMs - down.uncertaintyMs;
      const latestStartMs = up.atMs + up.uncertaintyMs + 2 * model.value("hid.debounceMs");
      // Once it is over the bridge picks a channel, and the witness needs a tap and a pass to find it.
      const { pollIntervalMs, stampUncertaintyMs } = bench.bridge.usb;
      const findMs =
        model.value("bridge.pingDwellMs") + CHANNELS_IN_SUBSET * model.value("hid.reconnectChannelMs");
      const lagMs = periodMs + 2 * findMs + pollIntervalMs + stampUncertaintyMs;
      const endMs = report?.atMs ?? clock.nowMs();
      const timeout = between(Math.max(0, endMs - lagMs - latestStartMs), endMs - earliestStartMs);

      await clock.sleepUntil(latestStartMs + basis.max);
      const modelMs = bindLengths(prediction.runs()[0], "bridge", clock.nowMs());
      const note = report ? undefined : "no input had come back when the bench stopped waiting";
      measure("bridge.bindTimeout", ...inSeconds(timeout, predicted(modelMs, basis), note));
    },
  });
}

/** The bridge is off, as its ACKs on a bind channel would use up the unit's attempts faster. */
export function hidTimeoutStep(unit: HidName, plan: PlanContext<unknown>): Step {
  const [timeoutName, keepsBind] = [`${unit}.bindTimeout`, `${unit}.keepsBridgeAfterBindTimeout`];
  return defineStep({
    name: `${unit} bind timeout`,
    needs: [...bindNeeds(unit, plan), `${unit}.meter`, "bridge.power"],
    uses: [...LINK_ROLES, ...INPUTS[unit]],
    after: [buttonBindStepName(unit)],
    air: true,
    timeoutMs: LONG_STEP_MS,
    measures: { [timeoutName]: { unit: "s", parameter: "hid.bindChannelMs" }, [keepsBind]: { equals: true } },
    async run(context) {
      const { bench, clock, device, model, measure } = context;
      const { meter, bind } = bench[unit];
      const control = await bindByButton(context, unit);
      const basis = hidBindTimeout(model);
      const title = `The ${unit} in bind mode with no bridge`;
      const { length, details, run } = await timeFirstSearch(context, { unit, meter, basis, title }, () =>
        bind.press(device.timing.buttonPressMs),
      );
      // A bound unit may go straight on to one round of looking for its old bridge, at much the same current.
      const leastMs = Math.max(0, length.value - length.uncertainty - reconnectRound(model).max);
      const timeout = between(leastMs, length.value + length.uncertainty);
      const [seconds, figures] = inSeconds(timeout, predicted(bindLengths(run, unit, clock.nowMs()), basis));
      measure(timeoutName, seconds, { ...figures, ...details });

      await bench.bridge.reach("data");
      measure(keepsBind, (await tapUntilSeen(context, control, ANSWER_MS)) !== undefined);
    },
  });
}
