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

  /** Call as an operation is asked for, not when its turn comes. */
  watch(): Checkpoint {
    const countAtStart = this.count;
    return () => {
      if (this.count === countAtStart) return;
      throw new InstrumentError({
        code: "instrument.refused",
        instrument: this.instrument,
        problem: "the operation was cut short to reach safe state",
        advice: "Ask for it again if it is still wanted.",
      });
    };
  }
}
