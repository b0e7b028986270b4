import { once } from "node:events";
import { createReadStream, createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { constants, createGunzip, createGzip } from "node:zlib";
import { InputError, messageOf } from "../../drivers/errors.js";
import type { Cancel, Clock } from "../../drivers/time/clock.js";
import { RealClock } from "../../drivers/time/real-clock.js";
import { type Entry, entrySchema } from "./tape.js";

// At most this much is lost when the process is killed.
const FLUSH_MS = 200;
const BATCH_CHARACTERS = 256 * 1024;
const BACKLOG_BYTES = 8 * 1024 * 1024;
const LONGEST_LINE = 64 * 1024 * 1024;

/** JSON lines under gzip, which runs on another thread and so delays no timestamp. */
export class TapeWriter {
  private readonly gzip = createGzip({ level: 3, chunkSize: 256 * 1024 });
  private readonly wall = new RealClock();
  private batch = "";
  private cancelFlush: Cancel | undefined;
  private written: Promise<void> | undefined;
  private catchingUp = false;

  constructor(private readonly clock: Clock) {}

  /** What was added before this is kept. */
  saveTo(path: string, onFailure: (error: unknown) => void): void {
    this.written = pipeline(this.gzip, createWriteStream(path, { flags: "wx" }));
    this.written.catch(onFailure);
  }

  add(entry: Entry): void {
    if (!this.gzip.writable) return;
    this.batch += `${JSON.stringify(entry)}\n`;
    if (this.batch.length >= BATCH_CHARACTERS) this.writeBatch();
    this.cancelFlush ??= this.wall.watch(FLUSH_MS, () => {
      this.cancelFlush = undefined;
      if (!this.gzip.writable) return;
      this.writeBatch();
      this.gzip.flush(constants.Z_SYNC_FLUSH);
    });
  }

  async close(): Promise<void> {
    this.cancelFlush?.();
    if (this.gzip.writable) this.gzip.end(this.batch);
    await this.written;
  }

  private writeBatch(): void {
    this.gzip.write(this.batch);
    this.batch = "";
    if (this.catchingUp || this.gzip.writableLength < BACKLOG_BYTES) return;
    // Emulators make bytes faster than they can be stored.
    this.catchingUp = true;
    void this.clock.hold(Promise.allSettled([once(this.gzip, "drain")])).then(() => {
      this.catchingUp = false;
    });
  }
}

async function* linesOf(path: string): AsyncGenerator<string> {
  // A recording that was cut off is good as far as it goes.
  const text = createGunzip({ finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 256 * 1024 });
  void Promise.allSettled([pipeline(createReadStream(path), text)]);
  let unfinished = "";
  for await (const chunk of text.setEncoding("utf8") as AsyncIterable<string>) {
    const lines = chunk.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    if (unfinished.length > LONGEST_LINE) throw new Error(`it is over ${LONGEST_LINE} characters long`);
    yield* lines;
  }
}

export async function* readTape(path: string): AsyncGenerator<Entry> {
  let lineNumber = 1;
  try {
    for await (const line of linesOf(path)) {
      const parsed = entrySchema.safeParse(JSON.parse(line));
      if (!parsed.success) throw new Error("it is no entry of a recording");
      lineNumber++;
      yield parsed.data;
    }
  } catch (cause) {
    const message = `${path} cannot be read at line ${lineNumber}: ${messageOf(cause)}.`;
    throw new InputError("input.invalid", message, { cause });
  }
}
