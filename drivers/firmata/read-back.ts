import { type BoardName, pinLabel } from "./boards.js";
import type { FirmataIo, FirmataPin } from "./libraries.js";
import type { Wire } from "./wire.js";

const TIMEOUT_MS = 1000;

export interface Output {
  readonly pin: number;
  readonly mode: number;
}

interface Query extends Output {
  readonly written: number | undefined;
  answer(reported: FirmataPin | undefined): void;
}

/**
 * Firmata acknowledges no write. It works in order, though, so the answer to a pin-state query
 * proves that everything before the query has been carried out.
 */
export class ReadBack {
  private readonly unanswered = new Set<Query>();

  constructor(
    private readonly wire: Wire,
    private readonly io: FirmataIo,
    private readonly board: BoardName,
    private readonly outputs: readonly Output[],
  ) {
    // firmata-io gives the first answer to everyone who is waiting, so the queue is kept here.
    for (const { pin } of outputs) io.on(`pin-state-${pin}`, () => this.answerOldest(pin));
  }

  /** Rejects unless the board holds the mode and value last written to each output. */
  async confirm(): Promise<void> {
    const queries: Query[] = [];
    const answers = this.outputs.map((output) => this.enqueue(output, queries));
    const sent = this.wire.send(() => {
      for (const { pin } of queries) {
        const ignore = (): void => {};
        this.io.queryPinState(pin, ignore);
        this.io.off(`pin-state-${pin}`, ignore);
      }
    });
    try {
      await this.wire.expect(Promise.all([sent, ...answers]), TIMEOUT_MS, () =>
        this.wire.error(
          "instrument.timeout",
          `expected StandardFirmata to report its pins within ${TIMEOUT_MS} ms, but it did not`,
          "Check the Arduino's USB cable and power. Its outputs may still be on.",
        ),
      );
    } finally {
      for (const query of queries) this.unanswered.delete(query);
    }
  }

  private enqueue(output: Output, queries: Query[]): Promise<void> {
    return new Promise((resolve, reject) => {
      const query: Query = {
        ...output,
        written: this.io.pins[output.pin]?.value,
        answer: (reported) => {
          if (reported?.mode === query.mode && reported.state === query.written) resolve();
          else reject(this.mismatch(query, reported));
        },
      };
      queries.push(query);
      this.unanswered.add(query);
    });
  }

  private answerOldest(pin: number): void {
    const query = [...this.unanswered].find((waiting) => waiting.pin === pin);
    if (!query) return;
    this.unanswered.delete(query);
    query.answer(this.io.pins[pin]);
  }

  private mismatch({ pin, mode, written }: Query, reported: FirmataPin | undefined): Error {
    return this.wire.error(
      "instrument.bad-reply",
      `expected pin ${pinLabel(this.board, pin)} at ${written} in mode ${mode}, ` +
        `but the board has it at ${reported?.state} in mode ${reported?.mode}`,
      "A command was lost. Check the USB cable, and that no other program has the port open.",
    );
  }
}
