import { closeSync, openSync, writeSync } from "node:fs";
import { type Packet, pcapng, pcapngBlocks } from "../../drivers/files/usb/captures.test-support.js";
import { enumeration, report, usbmon } from "../../drivers/files/usb/stories.test-support.js";

const ADDRESS = 5;
const USBMON = 220;
/** One second of use: a mouse report every millisecond, and five keystrokes. */
const PER_SECOND = { mouseReports: 1000, keystrokes: 5, dx: 3000, dy: -1000 } as const;

export interface LargeCapture {
  readonly packets: number;
  readonly bytes: number;
  readonly reports: number;
  readonly keyPresses: number;
  readonly mouse: { readonly dx: number; readonly dy: number };
}

function oneSecond(): Packet[] {
  const story = Array.from({ length: PER_SECOND.mouseReports }, (_, ms) => {
    const moved = report(ms, ADDRESS, 2, "02 00 0300 FFFF 00");
    if (ms % 100 !== 0) return [moved];
    const key = ms % 200 === 0 ? `0${4 + ms / 200}` : "00";
    return [moved, report(ms + 0.5, ADDRESS, 1, `00 00 ${key} 00 00 00 00 00`)];
  });
  return usbmon(story.flat());
}

/** Writes a usbmon pcapng of a receiver in constant use, of at least the size asked for, and says what is in it. */
export function writeLargeUsbCapture(
  path: string,
  least: { packets?: number; bytes?: number },
): LargeCapture {
  const start = usbmon(enumeration(0, ADDRESS));
  const blocks = pcapngBlocks(oneSecond());
  const second = Buffer.concat(blocks);
  const file = openSync(path, "w");
  let bytes = writeSync(file, pcapng([{ linkType: USBMON, packets: start }]));
  let seconds = 0;
  for (; seconds * blocks.length < (least.packets ?? 0) || bytes < (least.bytes ?? 0); seconds++) {
    // The same second again, with the stamp of each block, and the one in its usbmon header, moved on.
    let at = 0;
    for (const { length } of blocks) {
      const ticks = second.readUInt32LE(at + 12) * 2 ** 32 + second.readUInt32LE(at + 16) + 1e6;
      second.writeUInt32LE(Math.floor(ticks / 2 ** 32), at + 12);
      second.writeUInt32LE(ticks % 2 ** 32, at + 16);
      second.writeUInt32LE(Math.floor(ticks / 1e6), at + 44);
      at += length;
    }
    bytes += writeSync(file, second);
  }
  closeSync(file);
  return {
    packets: start.length + seconds * blocks.length,
    bytes,
    reports: seconds * (PER_SECOND.mouseReports + 2 * PER_SECOND.keystrokes),
    keyPresses: seconds * PER_SECOND.keystrokes,
    mouse: { dx: seconds * PER_SECOND.dx, dy: seconds * PER_SECOND.dy },
  };
}
