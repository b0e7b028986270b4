import { filter, Observable, Subject } from "rxjs";
import type { Actuation, SampleBlock } from "../capabilities/index.js";
import type { InstrumentError } from "../errors.js";
import type { Cancel, Clock } from "../time/clock.js";
import { Conversation } from "../transports/conversation.js";
import type { ByteStream } from "../transports/links.js";
import { SampleDecoder } from "./decoder.js";
import { COMMANDS, type Metadata, metadataFramer } from "./protocol.js";
import { Timekeeper } from "./timekeeper.js";

const ADVICE = "Check the USB DATA/POWER cable and the power switch, and close Nordic's Power Profiler app.";
// Measured on one unit: commands act within 1-2 ms, except for 0.31 s after the start of a stream.
const COMMAND_MS = 1.25;
const HOLD_MS = 310;
const HOLD_UNCERTAINTY_MS = 10;
/** Data trails the stop command by about 25 ms. */
const QUIET_MS = 50;
const REPLY_MS = 2000;
/** A new stream takes 0.9 s to catch up, so one is kept for a reading that follows closely. */
const LINGER_MS = 1000;
const WATCHDOG_MS = 1000;

/** The data port. It streams only while someone reads `samples$`. */
export class Ppk2Port {
  /** Amperes by range and count, for the voltage now set. */
  table: Float32Array = new Float32Array(0);
  readonly conversation: Conversation;
  private blocks$ = new Subject<SampleBlock>();
  private running: { decoder: SampleDecoder; timekeeper: Timekeeper } | undefined;
  private detached = false;
  private mayBeTrailing = true;
  private samplesOverdue = false;
  private heldUntilMs = Number.NEGATIVE_INFINITY;
  private silentChecks = 0;
  private cancelTimer: Cancel = () => {};

  constructor(
    name: string,
    stream: ByteStream,
    private readonly clock: Clock,
  ) {
    const replies: ByteStream = {
      label: stream.label,
      received$: stream.received$.pipe(filter(() => !this.running && !this.detached)),
      write: (bytes) => stream.write(bytes),
      close: () => stream.close(),
    };
    this.conversation = new Conversation(name, replies, clock, ADVICE);
    stream.received$.subscribe({
      next: (bytes) => this.receive(bytes),
      error: (error) => this.endReaders(error),
    });
  }

  /** Every sample, in order. Completes when safe state or closing ends the stream. */
  readonly samples$ = new Observable<SampleBlock>((subscriber) => {
    const { blocks$ } = this;
    const isFirst = !blocks$.observed;
    const subscription = blocks$.subscribe(subscriber);
    if (isFirst) {
      this.silentChecks = 0;
      this.watchForSilence();
      this.conversation
        .exchange(() => this.start())
        .catch((error) => {
          // A fresh subject for later readers, or every one of them would get this error too.
          if (blocks$ === this.blocks$) this.endReaders(error);
        });
    }
    return () => {
      subscription.unsubscribe();
      if (blocks$ === this.blocks$ && !blocks$.observed) this.linger();
    };
  });

  get streaming(): boolean {
    return this.running !== undefined;
  }

  /** Resolves once the command has acted. */
  async command(bytes: Uint8Array): Promise<Actuation> {
    const sentMs = this.clock.nowMs();
    await this.conversation.send(bytes);
    const writeMs = this.clock.nowMs() - sentMs;
    const held = sentMs < this.heldUntilMs + HOLD_UNCERTAINTY_MS;
    const atMs = Math.max(sentMs + writeMs / 2, this.heldUntilMs) + COMMAND_MS;
    const uncertaintyMs = COMMAND_MS + writeMs / 2 + (held ? HOLD_UNCERTAINTY_MS : 0);
    await this.clock.sleep(atMs + uncertaintyMs - this.clock.nowMs());
    return { atMs, uncertaintyMs };
  }

  /** Undefined while a stream runs, since the text would land among the samples. */
  readMetadata(): Promise<Metadata | undefined> {
    return this.conversation.exchange(async () => {
      if (this.running) return undefined;
      await this.drain();
      await this.conversation.send(COMMANDS.metadata);
      return this.conversation.read(metadataFramer, REPLY_MS, "calibration data ending in END");
    });
  }

  /** Ends the stream and every reading, at once. */
  async halt(): Promise<void> {
    this.conversation.interrupt();
    this.endReaders();
    await this.stop();
  }

  /** Leaves the stream open for another owner. */
  detach(): void {
    this.detached = true;
  }

  close(): Promise<void> {
    this.endReaders();
    return this.conversation.close();
  }

  cutShort(): InstrumentError {
    const problem = "the measurement was cut short to reach safe state";
    return this.conversation.error("instrument.refused", problem, "Measure again.");
  }

  private async start(): Promise<void> {
    if (this.running?.timekeeper.hasMarkedLoss) await this.stop();
    if (this.running) return;
    await this.drain();
    if (!this.blocks$.observed) return;
    const originMs = this.clock.nowMs() + COMMAND_MS / 2;
    this.running = {
      decoder: new SampleDecoder(this.table),
      timekeeper: new Timekeeper(originMs, (block) => this.blocks$.next(block)),
    };
    this.heldUntilMs = originMs + HOLD_MS;
    await this.conversation.send(COMMANDS.start);
  }

  private async stop(): Promise<void> {
    if (this.running) this.mayBeTrailing = true;
    this.running = undefined;
    await this.conversation.send(COMMANDS.stop);
  }

  /** Waits out the tail of the last stream, which may be one that another program left running. */
  private async drain(): Promise<void> {
    if (this.mayBeTrailing) {
      await this.command(COMMANDS.stop);
      await this.conversation.resync(QUIET_MS, REPLY_MS);
      this.mayBeTrailing = false;
    }
    if (this.samplesOverdue) {
      // Silence does not show that overdue samples are past, but an answer that follows them does.
      await this.conversation.send(COMMANDS.metadata);
      await this.conversation.read(metadataFramer, REPLY_MS, "calibration data after a stream that stalled");
      await this.conversation.resync(QUIET_MS, REPLY_MS);
      this.samplesOverdue = false;
    }
    this.conversation.discard();
  }

  private receive(bytes: Uint8Array): void {
    if (!this.running) return;
    const { decoder, timekeeper } = this.running;
    decoder.table = this.table;
    const pieces = decoder.decode(bytes);
    if (pieces.length === 0) return;
    this.silentChecks = 0;
    timekeeper.arrive(pieces, this.clock.nowMs());
  }

  /** Counts checks, not time: after a stall of the host, timers fire before waiting bytes are read. */
  private watchForSilence(): void {
    this.cancelTimer();
    this.cancelTimer = this.clock.schedule(WATCHDOG_MS, () => {
      if (++this.silentChecks < 3) return this.watchForSilence();
      this.samplesOverdue = true;
      const problem = `expected a stream of samples, got none for ${2 * WATCHDOG_MS} ms`;
      this.endReaders(this.conversation.error("instrument.timeout", problem));
      this.stopUnattended();
    });
  }

  private linger(): void {
    this.cancelTimer();
    this.cancelTimer = this.clock.watch(LINGER_MS, () => this.stopUnattended());
  }

  private stopUnattended(): void {
    // Nobody waits for this, and the next call reports a lost link.
    this.stop().catch(() => undefined);
  }

  private endReaders(error?: unknown): void {
    const { blocks$ } = this;
    this.cancelTimer();
    this.blocks$ = new Subject();
    if (this.running) this.mayBeTrailing = true;
    this.running = undefined;
    if (error) blocks$.error(error);
    else blocks$.complete();
  }
}
