import {
  channelFrequencyHz,
  defineStep,
  type Evidence,
  type Finding,
  type MeasureSpec,
  peakOf,
  type Requirement,
  type Step,
  type Trace,
  xDbBandwidth,
} from "hidbench";
import { wired } from "../shared/fixtures.js";
import { describeSignal } from "../shared/on-air.js";
import { NO_SIGNAL_ADVICE } from "./carrier-step.js";
import type { Survey, SurveyContext } from "./survey.js";
import { Sweeps } from "./sweeps.js";

const SIGNAL_SPAN_HZ = 3e6;
const SIGNAL_RBW_HZ = 100e3;
const FUNDAMENTAL_RBW_HZ = 1e6;
/** Between 1 and 5 % of a signal that is 0.6 to 3 MHz wide. */
const OCCUPIED_RBW_HZ = 30e3;
/** Tried in turn, until the signal falls far enough at both ends. */
const BANDWIDTH_SPANS_HZ = [SIGNAL_SPAN_HZ, 8e6, 24e6];
/** Spread over 1 MHz, a signal leaves a tenth of its power in 100 kHz. Much less, and it is not there. */
const MOST_SPREADING_DB = 15;
const MOST_DRIFT_DB = 3;
/** A tinySA takes minutes over each of the widest sweeps. */
const TIMEOUT_MS = 2 * 3_600_000;

/** The sweeps that each kind of requirement needs, on one channel. */
class ChannelSurvey {
  private readonly carrierHz: number;

  constructor(
    private readonly survey: Survey,
    private readonly sweeps: Sweeps,
    channel: number,
  ) {
    this.carrierHz = channelFrequencyHz(channel);
  }

  signal(rbwHz = SIGNAL_RBW_HZ): Promise<Trace> {
    return this.sweeps.around(this.carrierHz, Math.max(SIGNAL_SPAN_HZ, 4 * rbwHz), rbwHz);
  }

  async evidenceFor(requirement: Requirement): Promise<Evidence> {
    const { carrierHz } = this;
    const known = { carrierHz, dutyCycle: this.survey.dutyCycle };
    if (requirement.test === "emissions") {
      const isRelative = requirement.markerDelta || requirement.checks.some(({ unit }) => unit === "dBc");
      const reference = isRelative ? await this.signal(requirement.rbwHz) : undefined;
      const fundamental = requirement.markerDelta ? await this.signal(FUNDAMENTAL_RBW_HZ) : undefined;
      return { ...known, reference, fundamental, traces: await this.emissions(requirement) };
    }
    if (requirement.test.startsWith("bandwidth")) return this.bandwidth(requirement);
    const bandwidth6dBHz = xDbBandwidth(await this.signal(), 6)?.widthHz;
    const rbwHz = this.sweeps.rbwFor(requirement.rbwHz ?? bandwidth6dBHz ?? SIGNAL_SPAN_HZ);
    return { ...known, bandwidth6dBHz, traces: [await this.signal(rbwHz)] };
  }

  async emissions(requirement: Requirement): Promise<Trace[]> {
    const { minFrequencyHz: fromHz, maxFrequencyHz: toHz } = this.sweeps.analyzer;
    const traces: Trace[] = [];
    for (const range of this.survey.book.sweepableRanges(requirement, this.carrierHz, { fromHz, toHz })) {
      traces.push(await this.sweeps.over(range.fromHz, range.toHz, requirement.rbwHz ?? SIGNAL_RBW_HZ));
    }
    return traces;
  }

  private async bandwidth(requirement: Requirement): Promise<Evidence> {
    const { carrierHz } = this;
    let evidence: Evidence = { carrierHz, traces: [] };
    for (const spanHz of BANDWIDTH_SPANS_HZ) {
      const trace = await this.sweeps.around(carrierHz, spanHz, requirement.rbwHz ?? OCCUPIED_RBW_HZ);
      evidence = { carrierHz, traces: [trace] };
      if (this.survey.book.assess(requirement, evidence).results[0]?.status !== "unsettled") break;
    }
    return evidence;
  }
}

function record(context: SurveyContext, survey: Survey, place: string, { results, plot }: Finding): void {
  const { levelUncertaintyDb } = wired(context.bench.radio.analyzer);
  for (const result of results) {
    const { check, value, note } = result;
    const name = `${place}.${check.name}`;
    survey.results.push({ ...result, where: place });
    if (value === undefined) context.notMeasured(name, note);
    else
      context.measure(name, value, {
        note,
        uncertainty: check.unit === "Hz" ? undefined : levelUncertaintyDb,
      });
  }
  if (plot) context.figure({ ...plot, title: `${plot.title} (${place} channel)` });
}

async function measureModulated(
  context: SurveyContext,
  survey: Survey,
  place: string,
  channel: number,
): Promise<void> {
  const { book, transmitter, options } = survey;
  const signal = { channel, signal: "random", paStep: options.paStep } as const;
  const carrierDbm = survey.carriersDbm.get(channel);
  if (carrierDbm === undefined)
    return context.fail("With no carrier on this channel, nothing more was measured.");
  const sweeps = new Sweeps(wired(context.bench.radio.analyzer), carrierDbm, options.sweeps);
  const onChannel = new ChannelSurvey(survey, sweeps, channel);
  const stopAndFail = async (message: string): Promise<never> => {
    await transmitter.cutPower(context);
    return context.fail(message);
  };

  await transmitter.prepare(context);
  await transmitter.start(context, signal);
  const startDbm = peakOf(await onChannel.signal()).level;
  if (!(startDbm >= carrierDbm - MOST_SPREADING_DB) || !xDbBandwidth(await onChannel.signal(), 6)) {
    return stopAndFail(`The analyser sees no ${describeSignal(signal)}. ${NO_SIGNAL_ADVICE}`);
  }
  const gathered = new Map<Requirement, Evidence>();
  for (const requirement of book.applyingTo(channelFrequencyHz(channel))) {
    context.progress(`ON AIR: ${describeSignal(signal)}; ${requirement.title}`);
    gathered.set(requirement, await onChannel.evidenceFor(requirement));
  }
  // A unit that fell silent halfway would meet every limit on emissions.
  sweeps.forget();
  const fallDb = startDbm - peakOf(await onChannel.signal()).level;
  if (!(fallDb <= MOST_DRIFT_DB)) {
    return stopAndFail(
      `The signal fell by ${fallDb.toFixed(1)} dB during the sweeps, so none of them counts.`,
    );
  }
  await transmitter.cutPower(context);

  sweeps.forget();
  for (const [requirement, evidence] of gathered) {
    let finding = book.assess(requirement, evidence);
    const isOver = finding.results.some(({ status }) => status === "failed" || status === "unsettled");
    if (isOver && requirement.test === "emissions") {
      finding = book.assess(requirement, {
        ...evidence,
        silentTraces: await onChannel.emissions(requirement),
      });
    }
    record(context, survey, place, finding);
  }
}

export function modulatedStep(survey: Survey, place: string, channel: number): Step {
  const checks = survey.book
    .applyingTo(channelFrequencyHz(channel))
    .flatMap((requirement) => requirement.checks);
  const specs = checks.map(({ name, unit, min, max }): [string, MeasureSpec] => [
    `${place}.${name}`,
    max === undefined ? { unit, min } : { unit, max, marginalMax: max - survey.options.guardBand },
  ]);
  return defineStep({
    name: `${place} channel, modulated`,
    air: true,
    timeoutMs: TIMEOUT_MS,
    measures: Object.fromEntries(specs),
    run: (context) => measureModulated(context, survey, place, channel),
  });
}
