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

function unsigned(bytes: Uint8Array, offset: number, size: number, littleEndian: boolean): number {
  let value = 0;
  for (let index = 0; index < size; index++) {
    value = value * 256 + (bytes[offset + (littleEndian ? size - 1 - index : index)] ?? 0);
  }
  return value;
}

/** Undefined if the bytes are no usbmon event. */
export function parseUsbmonPacket(bytes: Uint8Array, format: UsbmonFormat): UsbmonPacket | undefined {
  const { headerBytes, littleEndian } = format;
  const event = EVENTS[bytes[8] ?? 0];
  const transfer = TRANSFERS[bytes[9] ?? 0];
  if (bytes.length < headerBytes || !event || !transfer) return undefined;
  // In both flags, 0 means present.
  const hasSetup = bytes[14] === 0;
  const capturedBytes = bytes[15] === 0 ? unsigned(bytes, 36, 4, littleEndian) : 0;
  return {
    requestId: unsigned(bytes, littleEndian ? 0 : 4, 4, littleEndian),
    event,
    transfer,
    endpoint: bytes[10] ?? 0,
    device: bytes[11] ?? 0,
    bus: unsigned(bytes, 12, 2, littleEndian),
    seconds: unsigned(bytes, 16, 8, littleEndian),
    microseconds: unsigned(bytes, 24, 4, littleEndian),
    status: unsigned(bytes, 28, 4, littleEndian) | 0,
    length: unsigned(bytes, 32, 4, littleEndian),
    setup: hasSetup ? bytes.subarray(SETUP.offset, SETUP.end) : undefined,
    data: bytes.subarray(headerBytes, headerBytes + capturedBytes),
  };
}
