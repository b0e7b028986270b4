import {
  channelFrequencyHz,
  defineStep,
  dutyCorrectionDb,
  type HidName,
  type Role,
  type Step,
  type Sweep,
} from "hidbench";
import { type Control, connect, controlNeeds, LINK_ROLES, type LinkContext, tap } from "../shared/control.js";
import { wired } from "../shared/fixtures.js";
import { INPUTS } from "../shared/probe.js";
import type { Survey, SurveyContext } from "./survey.js";
import { describeSweep } from "./sweeps.js";
import { worstDutyCycle } from "./worst-duty-cycle.js";

type Context = SurveyContext & LinkContext;

interface Capture {
  readonly sweep: Sweep;
  readonly sweepMs: number;
  readonly thresholdDbm: number;
  readonly dutyCycle: number;
  /** When the first burst began, or undefined if there was none. */
  readonly firstBurstMs: number | undefined;
}

const NAMES = {
  inUse: "dutyCycle.inUse",
  retrying: "dutyCycle.retrying",
  correction: "dutyCycle.correction",
};
const WINDOW_MS = 100;
/** Short, since a point counts as on for the whole of its time. */
const SWEEP_MS = 160;
const CLEAR_OF_NOISE_DB = 15;
const CAPTURES_IN_USE = 5;
/** An analyser starts to sweep at an unknown time after its trigger, so each of these is tried. */
const INPUT_DELAYS_MS = [5, 45, 85, 125];

async function capture(
  context: Context,
  channel: number,
  stimulus: () => Promise<unknown>,
): Promise<Capture> {
  const analyzer = wired(context.bench.radio.analyzer);
  const frequencyHz = channelFrequencyHz(channel);
  const rbwHz = Math.max(...analyzer.rbwsHz);
  const settings = {
    startHz: frequencyHz,
    stopHz: frequencyHz,
    rbwHz,
    attenuationDb: 15,
    sweepTimeMs: SWEEP_MS,
  };
  let trigger = (): void => {};
  const triggered = new Promise<void>((resolve) => {
    trigger = resolve;
  });
  const [sweep] = await Promise.all([analyzer.sweep(settings, 1, trigger), triggered.then(stimulus)]);

  const { levelsDbm } = sweep;
  const sweepMs = sweep.settings.sweepTimeMs ?? Number.NaN;
  // Even a busy link is silent for a quarter of the time.
  const thresholdDbm = (levelsDbm.toSorted()[levelsDbm.length >> 2] ?? Number.NaN) + CLEAR_OF_NOISE_DB;
  const first = levelsDbm.findIndex((level) => level > thresholdDbm);
  const firstBurstMs = first < 0 ? undefined : (first * sweepMs) / (levelsDbm.length - 1);
  return {
    sweep,
    sweepMs,
    thresholdDbm,
    firstBurstMs,
    dutyCycle: worstDutyCycle(levelsDbm, sweepMs, thresholdDbm),
  };
}

async function channelOf(context: Context, unit: HidName): Promise<number> {
  const params = await context.bench.bridge.usb.radioParams(unit);
  return params?.channel ?? context.fail("The receiver does not say which channel it is on.");
}

async function captureInUse(context: Context, unit: HidName, control: Control): Promise<Capture | undefined> {
  const channel = await channelOf(context, unit);
  const motion = unit === "mouse" ? context.bench.mouse.motion : undefined;
  const captures: Capture[] = [];
  await motion?.start("forward");
  for (let done = 0; done < CAPTURES_IN_USE; done++) {
    captures.push(await capture(context, channel, () => tap(context, control)));
  }
  await motion?.stop();
  return captures.filter(({ dutyCycle }) => dutyCycle > 0).sort((a, b) => b.dutyCycle - a.dutyCycle)[0];
}

/** With its receiver gone, a unit uses up every retry: the most that it sends in normal use. */
async function captureRetries(context: Context, unit: HidName): Promise<Capture | undefined> {
  for (const delayMs of INPUT_DELAYS_MS) {
    const control = await connect(context, unit);
    const channel = await channelOf(context, unit);
    await context.bench.bridge.reach("off");
    const seen = await capture(context, channel, async () => {
      await context.clock.sleep(delayMs);
      await tap(context, control);
    });
    // Unless the trace holds the start of the burst and a whole window after it, it may understate.
    const { firstBurstMs = 0, sweepMs } = seen;
    if (firstBurstMs > 2 && firstBurstMs <= sweepMs - WINDOW_MS) return seen;
  }
  return undefined;
}

function record(
  context: Context,
  name: string,
  title: string,
  seen: Capture | undefined,
  ifUnseen: string,
): void {
  if (!seen) {
    context.notMeasured(name, ifUnseen);
    return;
  }
  const { sweep, sweepMs, dutyCycle, thresholdDbm } = seen;
  const stepMs = sweepMs / (sweep.levelsDbm.length - 1);
  const note = `of the worst ${WINDOW_MS} ms, counted in points of ${stepMs.toFixed(2)} ms`;
  context.measure(name, 100 * dutyCycle, { note });
  context.figure({
    kind: "plot",
    title,
    x: { label: "Time", unit: "s" },
    y: { label: "At the analyser", unit: "dBm" },
    series: [{ name: "Zero span", y: sweep.levelsDbm, evenX: { start: 0, step: stepMs / 1000 } }],
    limitLines: [{ label: "Counted as on", y: thresholdDbm }],
    caption: `${(100 * dutyCycle).toFixed(1)} % ${note}. ${describeSweep(sweep)}, ${sweep.settings.startHz / 1e6} MHz.`,
  });
}

async function measureDuty(context: Context, survey: Survey, unit: HidName): Promise<void> {
  const { bench } = context;
  const inUse = await captureInUse(context, unit, await connect(context, unit));
  const retrying = bench.bridge.power && (await captureRetries(context, unit));
  await bench[unit].reach("off");
  if (bench.bridge.power) await bench.bridge.reach("off");

  record(context, NAMES.inUse, "Duty cycle in use", inUse, "the analyser saw no packets");
  const ifUnseen = bench.bridge.power
    ? "the analyser saw no whole burst of retries"
    : "not wired: bridge.power";
  record(context, NAMES.retrying, "Duty cycle with every retry used", retrying, ifUnseen);
  if (!inUse || !retrying) return context.notMeasured(NAMES.correction, "the worst case was not seen");
  if (!bench.radio.analyzer?.gaplessZeroSpan) {
    return context.notMeasured(NAMES.correction, "this analyser can miss packets between its points");
  }
  survey.dutyCycle = Math.max(inUse.dutyCycle, retrying.dutyCycle);
  context.measure(NAMES.correction, dutyCorrectionDb(survey.dutyCycle), {
    note: "20 log of the larger duty cycle; added to peak readings for average limits",
  });
}

export function dutyStep(survey: Survey, isWired: (role: Role) => boolean): Step {
  const { unit } = survey.transmitter;
  const name = "duty cycle";
  if (survey.options.dutyCycle > 0) {
    const note = `from the declared duty cycle of ${survey.options.dutyCycle} %, which was not measured`;
    return defineStep({
      name,
      measures: { [NAMES.correction]: { unit: "dB" } },
      run: ({ measure }) =>
        measure(NAMES.correction, dutyCorrectionDb(survey.options.dutyCycle / 100), { note }),
    });
  }
  if (unit === "bridge") {
    return defineStep({ name, notApplicable: "a receiver's traffic follows that of its units", run() {} });
  }
  return defineStep({
    name,
    needs: controlNeeds(unit, isWired),
    uses: [...LINK_ROLES, ...INPUTS[unit]],
    air: true,
    timeoutMs: 300_000,
    measures: {
      [NAMES.inUse]: { unit: "%" },
      [NAMES.retrying]: { unit: "%" },
      [NAMES.correction]: { unit: "dB" },
    },
    run: (context) => measureDuty(context as Context, survey, unit),
  });
}
