// The classic capture file: IETF draft-ietf-opsawg-pcap.

import { invalidFile } from "../problems.js";
import type { CaptureBytes } from "./capture-bytes.js";
import { CUT_OFF, LinkReaders, MAX_RECORD_BYTES } from "./link-types.js";
import type { Traffic } from "./traffic.js";

/** By the number that the file begins with. */
const TICKS_PER_SECOND = new Map([
  [0xa1b2c3d4, 1e6],
  [0xa1b23c4d, 1e9],
]);
const FILE_HEADER_BYTES = 24;
const RECORD_HEADER_BYTES = 16;

/** Also sets the byte order. */
export function isPcap(bytes: CaptureBytes): boolean {
  return [true, false].some((littleEndian) => {
    bytes.littleEndian = littleEndian;
    return TICKS_PER_SECOND.has(bytes.uint32(0));
  });
}

/** Gives the name of the format. */
export function readPcap(bytes: CaptureBytes, traffic: Traffic): string {
  if (!bytes.has(FILE_HEADER_BYTES)) throw invalidFile(bytes.path, "it ends inside its pcap header.");
  const ticksPerSecond = TICKS_PER_SECOND.get(bytes.uint32(0)) ?? 1;
  const links = new LinkReaders(traffic);
  const reader = links.open(bytes.uint32(20) & 0xffff, bytes.littleEndian);
  bytes.skip(FILE_HEADER_BYTES);
  // Taken off first, as a double cannot hold both today's date and nanoseconds.
  const originSeconds = bytes.has(4) ? bytes.uint32(0) : 0;

  while (reader && bytes.has(RECORD_HEADER_BYTES)) {
    const storedBytes = bytes.uint32(8);
    const ticks = bytes.uint32(4);
    // A record has no mark of its own, so nonsense in its header is the only sign of damage.
    if (storedBytes > MAX_RECORD_BYTES || ticks > 2 * ticksPerSecond) {
      throw invalidFile(bytes.path, `the packet header at byte ${bytes.position} is damaged.`);
    }
    if (!bytes.has(RECORD_HEADER_BYTES + storedBytes)) break;
    if (storedBytes > 0) {
      traffic.packetAt(bytes.uint32(0) - originSeconds + ticks / ticksPerSecond);
      bytes.passTo(reader, RECORD_HEADER_BYTES, storedBytes);
    }
    bytes.skip(RECORD_HEADER_BYTES + storedBytes);
  }
  if (bytes.has(1)) traffic.warn(CUT_OFF);
  return links.finish("pcap");
}
