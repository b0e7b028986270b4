// dcttech USB relay boards, as the usb-relay-hid and usbrelay projects describe them.
// Commands and status share one unnumbered feature report.

import type { HidDeviceInfo } from "../transports/links.js";

/** V-USB's IDs, which many other hobby devices use too. */
export const RELAY_USB = { vendorId: 0x16c0, productId: 0x05df } as const;
export const REPORT_ID = 0;
export const REPORT_BYTES = 8;
export const MOST_RELAYS = 8;
const ID_BYTES = 5;
const STATE_OFFSET = 7;
const COMMAND = { on: 0xff, off: 0xfd, allOff: 0xfc } as const;

export interface BoardStatus {
  readonly id: string;
  /** Bit 0 is relay 1. This is what the board was told, not what its contacts did. */
  readonly energized: number;
}

/** Undefined for a device that is no relay board. */
export function relayCount({ manufacturer, product }: HidDeviceInfo): number | undefined {
  if (manufacturer && !manufacturer.includes("dcttech")) return undefined;
  const count = /^USBRelay([1-8])$/.exec(product ?? "")?.[1];
  return count === undefined ? undefined : Number(count);
}

function command(code: number, channel: number): Uint8Array {
  return Uint8Array.of(code, channel, 0, 0, 0, 0, 0, 0);
}

export function switchCommand(channel: number, closed: boolean): Uint8Array {
  return command(closed ? COMMAND.on : COMMAND.off, channel);
}

export const ALL_OFF_COMMAND = command(COMMAND.allOff, 0);

export function decodeStatus(payload: Uint8Array, relays: number): BoardStatus {
  const [id = ""] = String.fromCharCode(...payload.subarray(0, ID_BYTES)).split("\0");
  return { id, energized: (payload[STATE_OFFSET] ?? 0) & ((1 << relays) - 1) };
}
