import type { SampleBlock } from "../../drivers/capabilities/current-meter.js";
import type { TimedSamples } from "../../drivers/files/timed-samples.js";

/** A stretch of current from a meter or from a file. */
export type Samples = SampleBlock | TimedSamples;

/** Small enough to stay in the processor's cache. */
const RUN_LENGTH = 4096;
const scratch: TimedSamples = { timesMs: new Float64Array(RUN_LENGTH), amps: new Float64Array(RUN_LENGTH) };

/** Gives either kind of samples one form, so that each analysis has one loop. A run's arrays are reused. */
export function forEachRun(samples: Samples, visit: (run: TimedSamples) => void): void {
  if ("timesMs" in samples) {
    visit(samples);
    return;
  }
  const { startMs, intervalMs, amps } = samples;
  const { timesMs } = scratch;
  for (let from = 0; from < amps.length; from += RUN_LENGTH) {
    const length = Math.min(RUN_LENGTH, amps.length - from);
    scratch.amps.set(amps.subarray(from, from + length));
    for (let index = 0; index < length; index++) timesMs[index] = startMs + (from + index) * intervalMs;
    visit({ timesMs: timesMs.subarray(0, length), amps: scratch.amps.subarray(0, length) });
  }
}
