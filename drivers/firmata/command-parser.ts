const START_SYSEX = 0xf0;
const END_SYSEX = 0xf7;
// The size of the firmware's input buffer.
const MOST_SYSEX_BYTES = 64;

/** By command, with the channel bits cleared. */
const DATA_BYTES = new Map([
  [0x90, 2],
  [0xc0, 1],
  [0xd0, 1],
  [0xe0, 2],
  [0xf4, 2],
  [0xf5, 2],
  [0xf9, 0],
  [0xff, 0],
]);

/** A system-exclusive message has the command F0, and its own command as the first data byte. */
export type CommandHandler = (command: number, channel: number, data: readonly number[]) => void;

/** The board's side of the Firmata framing. What it does not know, it drops. */
export class CommandParser {
  private status: number | undefined;
  private wanted = 0;
  private data: number[] = [];

  constructor(private readonly handle: CommandHandler) {}

  push(byte: number): void {
    if (this.status === START_SYSEX) {
      // As in the firmware, nothing but its end marker ends such a message.
      if (byte !== END_SYSEX) this.keepSysexByte(byte);
      else if (this.data.length <= MOST_SYSEX_BYTES) this.finish(START_SYSEX);
      else this.status = undefined;
    } else if (byte >= 0x80) {
      this.begin(byte);
    } else if (this.status !== undefined && this.data.push(byte) === this.wanted) {
      this.finish(this.status);
    }
  }

  private keepSysexByte(byte: number): void {
    if (this.data.length <= MOST_SYSEX_BYTES) this.data.push(byte);
  }

  private begin(status: number): void {
    const wanted = DATA_BYTES.get(status < START_SYSEX ? status & 0xf0 : status);
    this.status = wanted !== undefined || status === START_SYSEX ? status : undefined;
    this.wanted = wanted ?? 0;
    this.data = [];
    if (wanted === 0) this.finish(status);
  }

  private finish(status: number): void {
    this.status = undefined;
    if (status < START_SYSEX) this.handle(status & 0xf0, status & 0x0f, this.data);
    else this.handle(status, 0, this.data);
  }
}
