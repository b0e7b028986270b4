import type { Actuation } from "../capabilities/index.js";
import type { DriverContext } from "../driver.js";
import { InstrumentError, messageOf } from "../errors.js";
import { type Checkpoint, Interruptions } from "../time/interruptions.js";
import { Turns } from "../time/turns.js";

// People often confirm a moment before their other hand has finished.
const HAND_MS = 1000;

export interface Action {
  /** Names the thing acted on. */
  readonly target: string;
  readonly instruction: string;
  /** The instruction that makes the target safe again, unless this one does. */
  readonly undo?: string;
  /** The target can be taken to be like this before the first instruction. */
  readonly atRest?: boolean;
}

/** Keeps track of what a person has been asked to do, so that nothing is asked twice or left undone. */
export class Person {
  private readonly turns = new Turns();
  private readonly interruptions: Interruptions;
  /** By target, the instruction last confirmed; undefined where it is no longer certain. */
  private readonly confirmed = new Map<string, string | undefined>();
  private readonly toUndo = new Map<string, string>();
  private stopWaiting: (() => void) | undefined;

  constructor(private readonly context: DriverContext<unknown>) {
    this.interruptions = new Interruptions(context.name);
  }

  /** Asks for each action in turn, and gives the span in which they were done. */
  perform(...actions: readonly Action[]): Promise<Actuation> {
    const checkpoint = this.interruptions.watch();
    const { clock } = this.context;
    return this.turns.take(async () => {
      const askedAtMs = clock.nowMs();
      for (const action of actions) await this.ask(action, checkpoint);
      const halfMs = (clock.nowMs() - askedAtMs) / 2;
      return { atMs: askedAtMs + halfMs, uncertaintyMs: halfMs + HAND_MS };
    });
  }

  /** Nobody may be there to confirm, so this only says what is left to undo. */
  dismiss(): void {
    this.interruptions.interrupt();
    this.stopWaiting?.();
    for (const [target, undo] of this.toUndo) {
      this.context.warn(`${this.context.name}: to be done by hand for safe state: ${undo}`);
      this.confirmed.set(target, undefined);
    }
    this.toUndo.clear();
  }

  private async ask({ target, instruction, undo, atRest }: Action, checkpoint: Checkpoint): Promise<void> {
    checkpoint();
    if (this.confirmed.has(target) ? this.confirmed.get(target) === instruction : atRest) return;
    // From here on it may have been done, whether or not it is ever confirmed.
    this.confirmed.set(target, undefined);
    if (undo) this.toUndo.set(target, undo);
    await new Promise<void>((resolve, reject) => {
      this.stopWaiting = resolve;
      this.context
        .instruct(instruction)
        .then(resolve, (cause) => reject(this.unconfirmed(instruction, cause)));
    });
    checkpoint();
    this.confirmed.set(target, instruction);
    if (!undo) this.toUndo.delete(target);
  }

  private unconfirmed(instruction: string, cause: unknown): InstrumentError {
    return new InstrumentError({
      code: "instrument.refused",
      instrument: this.context.name,
      problem: `expected someone to confirm "${instruction}" (${messageOf(cause)})`,
      advice: "Run where an operator can answer, or wire this step to a fixture.",
      cause,
    });
  }
}
