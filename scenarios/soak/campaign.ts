import { formatQuantity, type Key, type StepContext, type Usage } from "hidbench";
import { wired } from "../shared/fixtures.js";
import { Bookkeeper } from "./bookkeeper.js";
import { anomalyFigure, spanText } from "./figures.js";
import { KeyCounter } from "./key-counter.js";
import { type Ledger, totalOf } from "./ledger.js";
import { keystrokesBetween } from "./schedule.js";

export type SoakContext = StepContext<
  "keyboard.battery" | "keyboard.matrix" | "keyboard.chargeMeter",
  string,
  "bridge.usb" | "keyboard.supply"
>;

export interface Play {
  readonly rows: Usage["keyboard"];
  readonly keys: readonly Key[];
  readonly durationMs: number;
  readonly idleAmps: number;
}

const TICK_MS = 1000;
/** The ledger is about 3 s behind the bench, which keeps the last checkpoint under 10 s old. */
const SAVE_EVERY_MS = 5000;
const RADIO_EVERY_MS = 60_000;
const SILENT_TICKS = 30;
/** So that the meter is running before the first key. */
const LEAD_IN_MS = 3000;

/** Plays the usage model from where the ledger ends, until it is complete. */
export class Campaign {
  private readonly keys = new KeyCounter();
  private readonly bookkeeper: Bookkeeper;
  private readonly zeroMs: number;
  private failure: unknown;
  private silentTicks = 0;
  private radioRead: Promise<void> | undefined;

  constructor(
    private readonly context: SoakContext,
    private readonly play: Play,
    private readonly ledger: Ledger,
  ) {
    this.zeroMs = context.clock.nowMs() + LEAD_IN_MS - ledger.playedMs;
    this.bookkeeper = new Bookkeeper({
      ...play,
      ledger,
      keys: this.keys,
      checksKeys: context.bench.bridge.usb !== undefined,
      onCapture: (anomaly) => {
        context.figure(anomalyFigure(anomaly));
        context.log(`${anomaly.what}, ${spanText(anomaly.playedMs)} into the soak`);
        context.checkpoint.save(ledger);
      },
    });
  }

  async run(): Promise<void> {
    const { bench } = this.context;
    const subscriptions = [
      bench.keyboard.chargeMeter.integrate().subscribe({
        next: (block) => {
          this.silentTicks = 0;
          this.bookkeeper.addBlock(block, this.zeroMs);
        },
        error: this.fail,
        // Safe state completes an integration, and a soak never asks for that.
        complete: () => this.fail(new Error("The meter stopped before the soak had ended.")),
      }),
      bench.bridge.usb?.events$.subscribe({
        next: (event) => this.keys.heard(event, this.nowMs()),
        error: this.fail,
        complete: () => this.fail(new Error("The USB capture stopped before the soak had ended.")),
      }),
    ];
    try {
      const typing = this.type().catch(this.fail);
      await this.keepBooks();
      await Promise.all([typing, this.radioRead]);
      if (this.failure) throw this.failure;
      this.context.checkpoint.save(this.ledger);
    } finally {
      for (const subscription of subscriptions) subscription?.unsubscribe();
    }
  }

  private readonly fail = (error: unknown): void => {
    this.failure ??= error;
  };

  /** On the usage model's time. */
  private nowMs(): number {
    return this.context.clock.nowMs() - this.zeroMs;
  }

  private async type(): Promise<void> {
    const { bench, clock } = this.context;
    const { rows, keys, durationMs } = this.play;
    let turn = 0;
    for (const { dueMs, periodMs, holdMs } of keystrokesBetween(rows, this.ledger.playedMs, durationMs)) {
      // After a stall the keys that were missed are left out: in a rush they would merge.
      if (this.nowMs() > dueMs + (periodMs - holdMs) / 2) continue;
      await clock.sleepUntil(this.zeroMs + dueMs);
      const key = wired(keys[turn++ % keys.length]);
      this.keys.typed(key, Math.max(dueMs, this.nowMs()));
      await bench.keyboard.matrix.tap(key.name, holdMs);
    }
  }

  private async keepBooks(): Promise<void> {
    const { ledger, context, play } = this;
    // Two ticks back, not two seconds: after a stall, reports that have been waiting get their turn first.
    let ticksMs: [number, number] = [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
    let [saveDueMs, radioDueMs] = [this.nowMs(), this.nowMs()];
    while (ledger.playedMs < play.durationMs) {
      await context.clock.sleep(TICK_MS);
      if (++this.silentTicks > SILENT_TICKS) this.fail(new Error("The meter has stopped giving samples."));
      if (this.failure) throw this.failure;
      const nowMs = this.nowMs();
      this.bookkeeper.settle(ticksMs[0]);
      ticksMs = [ticksMs[1], nowMs];
      if (nowMs >= radioDueMs) {
        radioDueMs = Math.min(nowMs + RADIO_EVERY_MS, play.durationMs);
        this.radioRead ??= this.readRadio()
          .catch(this.fail)
          .finally(() => {
            this.radioRead = undefined;
          });
      }
      if (nowMs < saveDueMs) continue;
      saveDueMs = nowMs + SAVE_EVERY_MS - TICK_MS / 2;
      context.checkpoint.save(ledger);
      this.showProgress();
    }
  }

  private async readRadio(): Promise<void> {
    const { bench, device } = this.context;
    const params = device.wirelessUsb ? await bench.bridge.usb?.radioParams("keyboard") : undefined;
    if (params) this.bookkeeper.addRadioParams(params, this.nowMs());
  }

  private showProgress(): void {
    const { ledger, play } = this;
    const done = `${Math.floor((100 * ledger.playedMs) / play.durationMs)} %`;
    const left = `${spanText(play.durationMs - ledger.playedMs)} left`;
    const charge = formatQuantity((ledger.typing.coulombs + ledger.idle.coulombs) / 3.6, "mAh", 3);
    const keys = `${totalOf(ledger, "lost")} keys lost, ${totalOf(ledger, "doubled")} doubled`;
    this.context.progress([done, left, charge, keys].join(", "));
  }
}
