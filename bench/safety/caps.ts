import type { Cancel, Clock } from "../../drivers/time/clock.js";

/** What the bench file allows a scenario, whatever it asks for. */
export interface Caps {
  readonly supplyVolts?: number;
  /** For one run, tester and generator together. */
  readonly transmitSeconds?: number;
}

export class CapExceeded extends Error {
  override readonly name = "CapExceeded";
  readonly code = "bench.cap";
}

export function checkVolts({ supplyVolts }: Caps, volts: number): void {
  if (supplyVolts === undefined || volts <= supplyVolts) return;
  throw new CapExceeded(`${volts} V is over the bench file's cap of ${supplyVolts} V (caps.supplyVolts).`);
}

// Cutting power takes a moment, so it starts this much early.
const CUT_OFF_LEAD_MS = 200;

/** The time for which anything is on the air in one run. */
export class TransmitBudget {
  private readonly onAir = new Set<string>();
  private remainingMs: number;
  private sinceMs = 0;
  private cancelCutOff: Cancel | undefined;

  constructor(
    private readonly caps: Caps,
    private readonly clock: Clock,
    private readonly cutOff: (reason: CapExceeded) => void,
  ) {
    this.remainingMs = 1000 * (caps.transmitSeconds ?? Number.POSITIVE_INFINITY);
  }

  get isCapped(): boolean {
    return this.caps.transmitSeconds !== undefined;
  }

  /** Refuses a timed transmission that would not fit. One with no end is cut off in time. */
  begin(source: string, durationMs?: number): void {
    if (!this.isCapped) return;
    this.account();
    if ((durationMs ?? CUT_OFF_LEAD_MS) > this.remainingMs) throw this.exceeded();
    this.onAir.add(source);
    if (durationMs !== undefined || this.cancelCutOff) return;
    this.cancelCutOff = this.clock.watch(this.remainingMs - CUT_OFF_LEAD_MS, () =>
      this.cutOff(this.exceeded()),
    );
  }

  /** With no source: everything is off. */
  end(source?: string): void {
    this.account();
    if (source === undefined) this.onAir.clear();
    else this.onAir.delete(source);
    if (this.onAir.size > 0) return;
    this.cancelCutOff?.();
    this.cancelCutOff = undefined;
  }

  private account(): void {
    const nowMs = this.clock.nowMs();
    if (this.onAir.size > 0) this.remainingMs -= nowMs - this.sinceMs;
    this.sinceMs = nowMs;
  }

  private exceeded(): CapExceeded {
    const cap = `${this.caps.transmitSeconds} s a run (caps.transmitSeconds)`;
    return new CapExceeded(`Transmitting any longer would go over the bench file's cap of ${cap}.`);
  }
}
