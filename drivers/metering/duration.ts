import { InstrumentError } from "../errors.js";

/** Refuses a measurement's length before anything is sent or allocated for it. */
export function checkDuration(instrument: string, durationMs: number, longestMs: number): void {
  if (durationMs > 0 && durationMs <= longestMs) return;
  throw new InstrumentError({
    code: "instrument.unsupported",
    instrument,
    problem: `expected a duration above 0 and up to ${longestMs} ms, got ${durationMs}`,
    advice: "Measure in shorter pieces, or use `integrate` for long spans.",
  });
}
