import type { EmulatorContext } from "../emulation/emulator.js";
import type { RadioEnergy } from "../emulation/surroundings.js";
import type { Cancel } from "../time/clock.js";
import { fromDb, passedMw } from "./emulated-spectrum.js";

export interface ReceiverTraits {
  /** Mean noise at the input with no attenuation. */
  noiseDbmPerHz(frequencyHz: number): number;
  /** The most by which a unit of this make is out. */
  readonly levelErrorDb: number;
  readonly referenceErrorPpm: number;
}

export interface Tuning {
  readonly startHz: number;
  readonly stopHz: number;
  readonly points: number;
  readonly rbwHz: number;
  readonly attenuationDb: number;
  readonly sweepMs: number;
  /** `sample` looks at one instant and one frequency for each point, and misses what lies between. */
  readonly detector: "peak" | "sample";
}

/** At this level on the mixer, a reading is 1 dB low. */
const COMPRESSION_DBM = 2;
/** The ripple that random data leaves on a trace. */
const MODULATION_RIPPLE_DB = 0.25;

/** The radio half of a swept analyser: it is at one frequency at a time, and sees only what is on air then. */
export class EmulatedReceiver {
  private readonly latestBySource = new Map<string, RadioEnergy>();
  /** Kept only during a sweep, so that a long run does not fill the memory. */
  private heard: Map<string, RadioEnergy> | undefined;
  private cancelSweep: Cancel | undefined;
  private readonly gain: number;
  private readonly tuningScale: number;

  constructor(
    private readonly context: Omit<EmulatorContext<unknown>, "settings">,
    private readonly traits: ReceiverTraits,
  ) {
    const { random, surroundings } = context;
    this.gain = fromDb(traits.levelErrorDb * random.between(-1, 1));
    this.tuningScale = 1 + (traits.referenceErrorPpm * random.between(-1, 1)) / 1e6;
    surroundings.onRadioEnergy((energy) => {
      this.latestBySource.set(energy.source, energy);
      this.hear(energy);
    });
  }

  /** Gives the levels in dBm once the sweep time has passed. A sweep in progress is abandoned. */
  sweep(tuning: Tuning, done: (levelsDbm: number[]) => void): void {
    this.abort();
    const { time } = this.context;
    const startMs = time.nowMs();
    const heard = new Map<string, RadioEnergy>();
    this.heard = heard;
    for (const energy of this.latestBySource.values()) this.hear(energy);
    this.cancelSweep = time.schedule(tuning.sweepMs, () => {
      this.heard = undefined;
      this.cancelSweep = undefined;
      done(this.draw(tuning, startMs, [...heard.values()]));
    });
  }

  abort(): void {
    this.cancelSweep?.();
    this.cancelSweep = undefined;
    this.heard = undefined;
  }

  private hear(energy: RadioEnergy): void {
    this.heard?.set(`${energy.source} ${energy.startMs}`, energy);
  }

  private draw(tuning: Tuning, sweepStartMs: number, energies: readonly RadioEnergy[]): number[] {
    const signalsMw = new Float64Array(tuning.points);
    for (const energy of energies) this.addSignal(signalsMw, tuning, sweepStartMs, energy);
    const stepHz = (tuning.stopHz - tuning.startHz) / (tuning.points - 1);
    return Array.from(signalsMw, (signalMw, point) => {
      const noiseMw = this.noiseMw(tuning, tuning.startHz + point * stepHz);
      return 10 * Math.log10(this.gain * (signalMw + noiseMw));
    });
  }

  private addSignal(
    signalsMw: Float64Array,
    tuning: Tuning,
    sweepStartMs: number,
    energy: RadioEnergy,
  ): void {
    const { startHz, stopHz, points, sweepMs } = tuning;
    const peak = tuning.detector === "peak";
    const reach = peak ? 0.5 : 0;
    const pointAt = (timeMs: number): number => ((timeMs - sweepStartMs) / sweepMs) * (points - 1);
    const hertzAt = (point: number): number =>
      this.tuningScale * (startHz + (point / (points - 1)) * (stopHz - startHz));
    const [first, last] = [Math.max(0, pointAt(energy.startMs)), Math.min(points - 1, pointAt(energy.endMs))];
    if (last <= first) return;

    // Swept faster than it can settle, a filter reads low and wide.
    const widening = Math.hypot(1, (0.441 * (stopHz - startHz)) / ((sweepMs / 1000) * tuning.rbwHz ** 2));
    const rbwHz = tuning.rbwHz * widening;
    const burstResponse = Math.min(1, 1.5 * ((energy.endMs - energy.startMs) / 1000) * rbwHz) ** 2;
    const overdrive = fromDb(energy.powerDbm - tuning.attenuationDb - COMPRESSION_DBM);
    const response = burstResponse / widening / (1 + (fromDb(1) - 1) * overdrive);
    const rippleDb = energy.modulation === "carrier" ? 0 : MODULATION_RIPPLE_DB;

    for (let point = Math.ceil(first - reach); point <= last + reach && point < points; point++) {
      const lowHz = hertzAt(Math.max(first, point - reach));
      const highHz = hertzAt(Math.min(last, point + reach));
      const milliwatts = passedMw(energy, { lowHz, highHz, rbwHz, peak });
      if (milliwatts === 0) continue;
      const reading = milliwatts * response * fromDb(rippleDb * this.context.random.between(-1, 1));
      signalsMw[point] = Math.max(signalsMw[point] ?? 0, reading);
    }
  }

  /** Noise power is exponentially distributed, and a peak detector keeps the largest of its samples. */
  private noiseMw({ rbwHz, attenuationDb, detector, sweepMs, points }: Tuning, frequencyHz: number): number {
    const samples = detector === "peak" ? Math.max(1, (sweepMs / 1000 / points) * rbwHz) : 1;
    const largest = -Math.log(1 - this.context.random.between(1e-6, 1) ** (1 / samples));
    return largest * rbwHz * fromDb(this.traits.noiseDbmPerHz(frequencyHz) + attenuationDb);
  }
}
