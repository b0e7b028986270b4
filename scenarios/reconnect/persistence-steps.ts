import { defineStep, type HidName, type PredictedRun, type Step } from "hidbench";
import { needsParameters } from "../shared/applicability.js";
import { ANSWER_MS, connect, tap, tapUntilSeen } from "../shared/control.js";
import { exactly, inSeconds, predicted } from "../shared/estimates.js";
import {
  caveats,
  modeSpans,
  PATIENCE,
  plotCurrent,
  recordSearches,
  timeFirstSearch,
} from "../shared/searches.js";
import { reconnectRound } from "../shared/wireless-usb.js";
import { linkStepSettings, type Plan } from "./recovery-step.js";

/** Silence for this many pauses between rounds is taken for briefcase mode. */
const QUIET_PAUSES = 4;
/** The guide does not say what one of its 20 attempts is, so twice as many rounds are let pass. */
const ROUNDS_PER_ATTEMPT = 2;

/** From the model's first try of the report until it gave up; empty if it has not. */
function modelPersistence({ packets, transitions }: PredictedRun, unit: HidName): number[] {
  const first = packets.find((packet) => packet.unit === unit);
  const gaveUp = transitions.find((change) => change.unit === unit && change.event === "GAVE_UP");
  return first && gaveUp ? [gaveUp.atMs - first.atMs] : [];
}

/** One tap with the receiver off. The radio then draws current until the unit gives the report up. */
export function persistenceStep(unit: HidName, plan: Plan): Step {
  const [name, wakes] = [`${unit}.reconnectPersistence`, `${unit}.reconnectsAfterGivingUp`];
  return defineStep({
    ...linkStepSettings(unit, plan, ["bridge.power", `${unit}.meter`]),
    name: `${unit} persistence`,
    notApplicable: needsParameters(plan.device, `${unit}.txTimeoutMs`),
    measures: { [name]: { unit: "s", parameter: `${unit}.txTimeoutMs` }, [wakes]: { equals: true } },
    async run(context) {
      const { bench, model, measure } = context;
      const control = await connect(context, unit);
      const basis = model.expect(`${unit}.txTimeoutMs`);
      const subject = {
        unit,
        meter: bench[unit].meter,
        basis,
        title: `The ${unit} after a press with no receiver`,
      };
      const { length, details, run } = await timeFirstSearch(context, subject, () => tap(context, control));
      const [seconds, figures] = inSeconds(length, predicted(modelPersistence(run, unit), basis));
      measure(name, seconds, { ...figures, ...details });

      await bench.bridge.reach("data");
      measure(wakes, (await tapUntilSeen(context, control, 2 * ANSWER_MS)) !== undefined);
    },
  });
}

/** A WirelessUSB mouse with no bridge searches in rounds, and then stops for good (CY4672 guide, p. 46). */
export function briefcaseStep(plan: Plan): Step {
  return defineStep({
    ...linkStepSettings("mouse", plan, ["bridge.power", "mouse.meter"]),
    name: "mouse briefcase",
    measures: {
      "mouse.entersBriefcase": { equals: true },
      "mouse.searchesBeforeBriefcase": {},
      "mouse.leavesBriefcase": {},
    },
    async run(context) {
      const { bench, clock, model, measure, notMeasured } = context;
      const control = await connect(context, "mouse");
      const pause = model.expect("mouse.connectPauseMs");
      const attempts = model.value("mouse.connectAttempts");
      const nominalMs =
        model.value("mouse.txTimeoutMs") + attempts * (pause.value + reconnectRound(model).value);
      const prediction = model.follow();
      await bench.bridge.reach("off");
      const recording = await recordSearches(
        context,
        bench.mouse.meter,
        {
          quietMs: QUIET_PAUSES * pause.value,
          longestMs: PATIENCE * nominalMs,
          mostSearches: ROUNDS_PER_ATTEMPT * attempts + 2,
        },
        () => tap(context, control),
      );
      await clock.sleepUntil((recording.searches[0]?.fromMs ?? clock.nowMs()) + nominalMs + pause.value);
      const [run] = prediction.runs();
      plotCurrent(context, "The mouse on its way to briefcase mode", recording, { run, unit: "mouse" });
      const details = caveats(recording);
      measure("mouse.entersBriefcase", recording.ended && recording.searches.length > 0, details);
      // The first search is the report's own; the attempts follow it.
      const modelSearches = modeSpans(run, "mouse", clock.nowMs()).filter(({ mode }) => mode === "reconnect");
      measure("mouse.searchesBeforeBriefcase", Math.max(0, recording.searches.length - 1), {
        ...details,
        uncertainty: 0,
        expected: exactly(modelSearches.length - 1, pause.provenance),
      });

      await bench.bridge.reach("data");
      if (!recording.ended) return notMeasured("mouse.leavesBriefcase", "it never entered briefcase mode");
      const report = await tapUntilSeen(context, control, 2 * ANSWER_MS);
      measure("mouse.leavesBriefcase", Number(report !== undefined), { expected: exactly(1, "assumed") });
    },
  });
}
