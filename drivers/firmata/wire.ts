import { EventEmitter } from "node:events";
import type { Actuation } from "../capabilities/index.js";
import { InstrumentError, type InstrumentErrorCode } from "../errors.js";
import type { Clock } from "../time/clock.js";
import type { ByteStream } from "../transports/links.js";
import { BAUD_RATE } from "./boards.js";
import type { FirmataTransport } from "./libraries.js";

const BYTE_MS = (1000 * 10) / BAUD_RATE;
// A write waits for the next 1 ms USB frame.
const USB_LATENCY_MS = 0.5;
const USB_UNCERTAINTY_MS = 1;
// The nearest rates that a 16 MHz AVR can make are 0.8 % under and 2.1 % over 57600 baud.
const BAUD_TOLERANCE = 0.021;

/** What firmata-io takes for a serial port. It joins messages into one write, and knows when they arrive. */
export class Wire extends EventEmitter implements FirmataTransport {
  private batch: Uint8Array[] | undefined;
  private freeAtMs = Number.NEGATIVE_INFINITY;
  private readonly waits = new Set<(error: unknown) => void>();
  private lostLink: unknown;

  constructor(
    private readonly instrument: string,
    private readonly stream: ByteStream,
    private readonly clock: Clock,
  ) {
    super();
    stream.received$.subscribe({
      next: (bytes) => this.receive(bytes),
      error: (error) => this.fail(error),
      complete: () =>
        this.fail(this.error("instrument.disconnected", "the link was closed", "Connect again.")),
    });
  }

  write(bytes: Uint8Array, taken: () => void): void {
    if (this.batch) this.batch.push(bytes);
    else this.stream.write(bytes).catch((error) => this.fail(error));
    taken();
  }

  /**
   * Sends all that `commands` writes in one piece, before any later call's bytes.
   * Gives the time at which the board has everything but the last `trailingBytes`.
   */
  async send(commands: () => void, trailingBytes = 0): Promise<Actuation> {
    if (this.lostLink) throw this.lostLink;
    const bytes = this.collect(commands);
    const askedAtMs = this.clock.nowMs();
    await this.stream.write(bytes);
    // The system took the bytes at some moment of the call, which a busy host makes long.
    const halfCallMs = (this.clock.nowMs() - askedAtMs) / 2;
    const earliestMs = askedAtMs + halfCallMs + USB_LATENCY_MS;
    const startMs = Math.max(earliestMs, this.freeAtMs);
    this.freeAtMs = startMs + bytes.length * BYTE_MS;
    return {
      atMs: this.freeAtMs - trailingBytes * BYTE_MS,
      uncertaintyMs: USB_UNCERTAINTY_MS + halfCallMs + BAUD_TOLERANCE * (startMs - earliestMs),
    };
  }

  /** Settles as `reply` does, unless the time runs out or the link is lost first. */
  expect<T>(reply: Promise<T>, timeoutMs: number, onTimeout: () => Error): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const finish = (): void => {
        cancelDeadline();
        this.waits.delete(giveUp);
      };
      const giveUp = (error: unknown): void => {
        finish();
        reject(error);
      };
      const queuedMs = Math.max(0, this.freeAtMs - this.clock.nowMs());
      const cancelDeadline = this.clock.schedule(queuedMs + timeoutMs, () => giveUp(onTimeout()));
      this.waits.add(giveUp);
      reply.then((value) => {
        finish();
        resolve(value);
      }, giveUp);
      if (this.lostLink) giveUp(this.lostLink);
    });
  }

  /** Ends every wait, and refuses every later command. */
  fail(error: unknown): void {
    this.lostLink ??= error;
    for (const giveUp of this.waits) giveUp(this.lostLink);
  }

  error(code: InstrumentErrorCode, problem: string, advice: string): InstrumentError {
    const { instrument, stream } = this;
    return new InstrumentError({ code, instrument, problem: `${problem} (${stream.label})`, advice });
  }

  close(): Promise<void> {
    return this.stream.close();
  }

  private collect(commands: () => void): Uint8Array {
    const batch: Uint8Array[] = [];
    this.batch = batch;
    try {
      commands();
    } finally {
      this.batch = undefined;
    }
    return Buffer.concat(batch);
  }

  private receive(bytes: Uint8Array): void {
    // firmata-io throws on a malformed message. Going byte by byte loses that message alone.
    for (let index = 0; index < bytes.length; index++) {
      try {
        this.emit("data", bytes.subarray(index, index + 1));
      } catch {
        this.emit("malformed");
      }
    }
  }
}
