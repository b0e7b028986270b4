import type { SampleBlock } from "../../drivers/capabilities/index.js";
import { Envelope } from "../signal/envelope.js";
import type { CurrentTrace } from "./protocol.js";

const MOST_TRACES = 4;
const MOST_POINTS = 1500;
/** Each stretch of this length keeps its lowest and highest sample. */
const STRETCH_MS = 1;
const GAP_MS = 50;

/** The latest stretches of current that a run has measured, in bounded memory. */
export class CurrentTraces {
  readonly traces: CurrentTrace[] = [];
  private readonly open = new Map<string, { trace: CurrentTrace; endMs: number }>();

  constructor(private readonly runStartMs: number) {}

  add(unit: string, { startMs, intervalMs, amps }: SampleBlock): void {
    const last = this.open.get(unit);
    const goesOn = last && startMs - last.endMs < GAP_MS && this.traces.includes(last.trace);
    const trace = goesOn ? last.trace : this.begin(unit);
    const durationMs = amps.length * intervalMs;
    this.open.set(unit, { trace, endMs: startMs + durationMs });

    // A long block is cut to what will be kept, so that it cannot stall the bench.
    const first = Math.max(0, amps.length - Math.ceil(MOST_POINTS * Math.max(1, STRETCH_MS / intervalMs)));
    const timesMs = new Float64Array(amps.length - first);
    for (let at = 0; at < timesMs.length; at++) timesMs[at] = startMs + (first + at) * intervalMs;
    const envelope = new Envelope(timesMs.length, 2 * Math.ceil((timesMs.length * intervalMs) / STRETCH_MS));
    envelope.add({ timesMs, amps: Float64Array.from(amps.subarray(first)) });
    const reduced = envelope.finish();
    for (const timeMs of reduced.timesMs) trace.seconds.push((timeMs - this.runStartMs) / 1000);
    trace.amps.push(...reduced.amps);
    for (const values of [trace.seconds, trace.amps]) values.splice(0, values.length - MOST_POINTS);
  }

  private begin(unit: string): CurrentTrace {
    const trace = { unit, seconds: [], amps: [] };
    if (this.traces.push(trace) > MOST_TRACES) this.traces.shift();
    return trace;
  }
}
