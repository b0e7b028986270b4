// What the drivers of all spectrum analysers have in common.

import type { AnalyzerLimits, SpectrumAnalyzer, SweepSettings } from "../capabilities/spectrum-analyzer.js";
import { InstrumentError } from "../errors.js";
import { type Checkpoint, Interruptions } from "../time/interruptions.js";
import { Turns } from "../time/turns.js";

export const BAND_TOP_HZ = 2483.5e6;
const MOST_SWEEPS = 1000;

/** One make's way to take a trace. */
export interface SweepProcedure {
  configure(wanted: SweepSettings): Promise<void>;
  sweepOnce(wanted: SweepSettings, started?: () => void): Promise<readonly number[]>;
  /** Called after the sweeps, as some settings only take effect during one. */
  readBack(): Promise<SweepSettings>;
}

function objection(limits: AnalyzerLimits, wanted: SweepSettings, sweeps: number): string | undefined {
  const { startHz, stopHz, rbwHz, attenuationDb, sweepTimeMs } = wanted;
  if (!(limits.minFrequencyHz <= startHz && startHz <= stopHz && stopHz <= limits.maxFrequencyHz)) {
    return `a sweep within ${limits.minFrequencyHz} to ${limits.maxFrequencyHz} Hz, got ${startHz} to ${stopHz} Hz`;
  }
  if (!limits.rbwsHz.includes(rbwHz)) return `an RBW of ${limits.rbwsHz.join(", ")} Hz, got ${rbwHz} Hz`;
  if (!(Number.isInteger(attenuationDb) && attenuationDb >= 0 && attenuationDb <= limits.maxAttenuationDb)) {
    return `0 to ${limits.maxAttenuationDb} whole dB of attenuation, got ${attenuationDb}`;
  }
  if (sweepTimeMs !== undefined && !(sweepTimeMs > 0 && Number.isFinite(sweepTimeMs))) {
    return `a sweep time above 0 ms, got ${sweepTimeMs}`;
  }
  const countIsUsable = Number.isInteger(sweeps) && sweeps >= 1 && sweeps <= MOST_SWEEPS;
  return countIsUsable ? undefined : `1 to ${MOST_SWEEPS} sweeps, got ${sweeps}`;
}

/** Analysers round and clip without a word, and a trace taken with other settings would be misread. */
function difference(wanted: SweepSettings, actual: SweepSettings): string | undefined {
  const frequencyToleranceHz = Math.max(2, (wanted.stopHz - wanted.startHz) / 1e4);
  const tolerances = [
    ["startHz", frequencyToleranceHz],
    ["stopHz", frequencyToleranceHz],
    ["rbwHz", wanted.rbwHz / 20],
    ["attenuationDb", 0.1],
  ] as const;
  const [name] = tolerances.find(([key, most]) => !(Math.abs(actual[key] - wanted[key]) <= most)) ?? [];
  return name && `${name} to read back as ${wanted[name]}, got ${actual[name]}`;
}

/** The maximum is held here and not in the analyser, where an earlier trace could stay in it. */
export function sweeper(
  instrument: string,
  limits: AnalyzerLimits,
  procedure: SweepProcedure,
): { analyzer: SpectrumAnalyzer; interrupt(): void } {
  const turns = new Turns();
  const interruptions = new Interruptions(instrument);

  async function holdMaximum(
    once: () => Promise<readonly number[]>,
    sweeps: number,
    checkpoint: Checkpoint,
  ): Promise<Float64Array> {
    let held = Float64Array.from(await once());
    for (let done = 1; done < sweeps; done++) {
      checkpoint();
      const levels = await once();
      held = held.map((level, point) => Math.max(level, levels[point] ?? Number.NaN));
    }
    return held;
  }

  const sweep: SpectrumAnalyzer["sweep"] = async (asked, sweeps, started) => {
    const wanted = { ...asked, startHz: Math.round(asked.startHz), stopHz: Math.round(asked.stopHz) };
    const beyondReach = objection(limits, wanted, sweeps);
    if (beyondReach) {
      const [problem, advice] = [`expected ${beyondReach}`, "Ask for a sweep that this model can make."];
      throw new InstrumentError({ code: "instrument.unsupported", instrument, problem, advice });
    }
    const checkpoint = interruptions.watch();
    return turns.take(async () => {
      checkpoint();
      await procedure.configure(wanted);
      const levelsDbm = await holdMaximum(() => procedure.sweepOnce(wanted, started), sweeps, checkpoint);
      const settings = await procedure.readBack();
      const notAsSet = difference(wanted, settings);
      if (!notAsSet) return { settings, levelsDbm };
      const [problem, advice] = [`expected ${notAsSet}`, "Check that nobody else is operating the analyser."];
      throw new InstrumentError({ code: "instrument.refused", instrument, problem, advice });
    });
  };
  return { analyzer: { ...limits, sweep }, interrupt: () => interruptions.interrupt() };
}
