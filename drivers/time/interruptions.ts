import { InstrumentError } from "../errors.js";

/** Throws once the operation that it belongs to has been interrupted. */
export type Checkpoint = () => void;

/** Keeps a call made before safe state from switching something on after it. */
export class Interruptions {
  private count = 0;

  constructor(private readonly instrument: string) {}

  interrupt(): void {
    this.count++;
  }

  /** Gives a test of whether there has been an interruption since this call. */
  mark(): () => boolean {
    const countAtStart = this.count;
    return () => this.count !== countAtStart;
  }

  /** Call as an operation is asked for, not when its turn comes. */
  watch(): Checkpoint {
    const wasInterrupted = this.mark();
    return () => {
      if (!wasInterrupted()) return;
      throw new InstrumentError({
        code: "instrument.refused",
        instrument: this.instrument,
        problem: "the operation was cut short to reach safe state",
        advice: "Ask for it again if it is still wanted.",
      });
    };
  }
}
