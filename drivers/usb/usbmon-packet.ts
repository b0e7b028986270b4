// One event of Linux's binary USB monitor: Documentation/usb/usbmon.rst in the kernel, "Raw binary format".

// The letters S, C and E.
const EVENTS: Readonly<Record<number, UsbmonPacket["event"]>> = { 83: "submit", 67: "complete", 69: "error" };
const TRANSFERS = ["isochronous", "interrupt", "control", "bulk"] as const;
const SETUP = { offset: 40, end: 48 } as const;

export interface UsbmonFormat {
  /** 48 from `read` on /dev/usbmonN and in pcap link type 189; 64 in link type 220. */
  readonly headerBytes: 48 | 64;
  /** The byte order of the computer that made the capture. */
  readonly littleEndian: boolean;
}

export interface UsbmonPacket {
  /** The low half of the request's ID, which pairs a completion with its submission. IDs are reused. */
  readonly requestId: number;
  readonly event: "submit" | "complete" | "error";
  readonly transfer: (typeof TRANSFERS)[number];
  /** With the direction bit: 0x80 is IN. */
  readonly endpoint: number;
  readonly device: number;
  readonly bus: number;
  /** Wall-clock time. */
  readonly seconds: number;
  readonly microseconds: number;
  /** 0, or a negative errno. */
  readonly status: number;
  /** Bytes asked for or transferred. `data` has fewer if the capture cut it. */
  readonly length: number;
  readonly setup: Uint8Array | undefined;
  /** A view of the bytes given, not a copy. */
  readonly data: Uint8Array;
}

function uint16(bytes: Uint8Array, at: number, littleEndian: boolean): number {
  const first = bytes[at] ?? 0;
  const second = bytes[at + 1] ?? 0;
  return littleEndian ? first | (second << 8) : second | (first << 8);
}

function int32(bytes: Uint8Array, at: number, littleEndian: boolean): number {
  const first = uint16(bytes, at, littleEndian);
  const second = uint16(bytes, at + 2, littleEndian);
  return littleEndian ? first | (second << 16) : second | (first << 16);
}

/** Undefined if the bytes from `start` to `end` are no usbmon event. */
export function parseUsbmonPacket(
  bytes: Uint8Array,
  format: UsbmonFormat,
  start = 0,
  end = bytes.length,
): UsbmonPacket | undefined {
  const { headerBytes, littleEndian } = format;
  const event = EVENTS[bytes[start + 8] ?? 0];
  const transfer = TRANSFERS[bytes[start + 9] ?? 0];
  const dataStart = start + headerBytes;
  if (end < dataStart || !event || !transfer) return undefined;
  // In both flags, 0 means present.
  const hasSetup = bytes[start + 14] === 0;
  const capturedBytes = bytes[start + 15] === 0 ? int32(bytes, start + 36, littleEndian) >>> 0 : 0;
  // Of a 64-bit field. The low half of the seconds lasts until 2106.
  const lowHalf = littleEndian ? 0 : 4;
  return {
    requestId: int32(bytes, start + lowHalf, littleEndian) >>> 0,
    event,
    transfer,
    endpoint: bytes[start + 10] ?? 0,
    device: bytes[start + 11] ?? 0,
    bus: uint16(bytes, start + 12, littleEndian),
    seconds: int32(bytes, start + 16 + lowHalf, littleEndian) >>> 0,
    microseconds: int32(bytes, start + 24, littleEndian),
    status: int32(bytes, start + 28, littleEndian),
    length: int32(bytes, start + 32, littleEndian) >>> 0,
    setup: hasSetup ? bytes.subarray(start + SETUP.offset, start + SETUP.end) : undefined,
    data: bytes.subarray(dataStart, Math.min(end, dataStart + capturedBytes)),
  };
}
