import type { Role, StepContext } from "hidbench";
import { describeSignal, SETTLE_MS, type Signal } from "../shared/on-air.js";
import type { Look, Witness } from "./witness.js";

export type CarrierContext = StepContext<never, string, Role>;

const LOOK_EVERY_MS = 10_000;
const SHOW_EVERY_MS = 1000;

/** Shows what is on air, and keeps count of how often an instrument has seen it. */
export class Watch {
  private looks = 0;
  private lastSeen: Look | undefined;

  constructor(
    private readonly context: CarrierContext,
    private readonly witness: Witness,
    private readonly signal: Signal,
  ) {}

  get status(): string {
    return `${this.lastSeen ? "ON AIR" : "COMMANDED, not verified"}: ${describeSignal(this.signal)}`;
  }

  /** Why the transmission is not verified, if it is not. */
  get doubt(): string | undefined {
    if ("blindBecause" in this.witness) return this.witness.blindBecause;
    return this.lastSeen ? undefined : "it was over before an instrument could look";
  }

  get evidence(): string {
    return `seen at each of ${this.looks} looks; at the last, ${this.lastSeen?.text}`;
  }

  /** Fails the unit unless it is on air. A look that ends after `endsMs` says nothing either way. */
  async look(endsMs = Number.POSITIVE_INFINITY): Promise<void> {
    if (!("look" in this.witness)) return;
    const { clock, log, fail } = this.context;
    let look = await this.witness.look();
    if (!look.onAir) {
      // The tester may have been slow to pass the command on.
      await clock.sleep(SETTLE_MS);
      look = await this.witness.look();
    }
    if (clock.nowMs() > endsMs && !look.onAir) return;
    if (!look.onAir) {
      const cause = this.lastSeen
        ? "It was on air earlier: check its cells."
        : "Check that its firmware has MFG_TEST_CODE and MFG_TX_MODES, and that the tester is in range.";
      fail(`The unit is not sending ${describeSignal(this.signal)}: ${look.text}. ${cause}`);
    }
    if (!this.lastSeen) log(`Verified on air: ${look.text}`);
    this.lastSeen = look;
    this.looks++;
  }

  /** Watches a transmission that has just been commanded. `sessionEndsMs` is for showing the time left. */
  async until(endsMs: number, sessionEndsMs: number): Promise<void> {
    const { clock, progress } = this.context;
    let lookAtMs = clock.nowMs() + SETTLE_MS;
    while (clock.nowMs() < endsMs) {
      await clock.sleepUntil(Math.min(lookAtMs, endsMs, clock.nowMs() + SHOW_EVERY_MS));
      if (clock.nowMs() >= endsMs) return;
      if (clock.nowMs() >= lookAtMs) {
        await this.look(endsMs);
        lookAtMs = clock.nowMs() + LOOK_EVERY_MS;
      }
      progress(`${this.status}; ${Math.max(0, Math.round((sessionEndsMs - clock.nowMs()) / 1000))} s left`);
    }
  }
}
