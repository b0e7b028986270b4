// WirelessUSB 2.2 packets (CY4672 guide, pp. 23-25). The header's high nibble is the type.

import type { HidName } from "../modes.js";

export const PacketType = {
  bind: 0x0,
  connect: 0x1,
  connectResponse: 0x2,
  ping: 0x3,
  data: 0x4,
  backChannel: 0x5,
  null: 0x7,
  key: 0x8,
  kissBind: 0xd,
} as const;

const DEVICE_TYPE = { presenter: 0, keyboard: 2, mouse: 3 } as const;
const NO_BYTES = new Uint8Array();
const ACCEPTED = 0x08;
const WANTS_BACK_CHANNEL = 0x08;
const TOGGLE = 0x04;

type Device = keyof typeof DEVICE_TYPE;

function packet(type: number, flags: number, body: Uint8Array = NO_BYTES): Uint8Array {
  const bytes = new Uint8Array(1 + body.length);
  bytes[0] = (type << 4) | flags;
  bytes.set(body, 1);
  return bytes;
}

/** Data, back-channel and null headers hold the two device bits the other way round. */
function swapBits(twoBits: number): number {
  return ((twoBits & 1) << 1) | ((twoBits >> 1) & 1);
}

/** A bind, KISSBind or connect packet. Bind responses and connect requests carry the bridge's MID. */
export function controlPacket(
  type: "bind" | "kissBind" | "connect",
  device: Device,
  mid?: Uint8Array,
): Uint8Array {
  return packet(PacketType[type], DEVICE_TYPE[device] << 1, mid);
}

export function connectResponse(accepted: boolean): Uint8Array {
  return packet(PacketType.connectResponse, accepted ? ACCEPTED : 0);
}

export function pingPacket(kind: "request" | "response"): Uint8Array {
  return packet(PacketType.ping, kind === "response" ? 1 : 0);
}

export function dataPacket(
  device: Device,
  toggle: boolean,
  payload: Uint8Array,
  wantsBackChannel = false,
): Uint8Array {
  const flags = (wantsBackChannel ? WANTS_BACK_CHANNEL : 0) | (toggle ? TOGGLE : 0);
  return packet(PacketType.data, flags | swapBits(DEVICE_TYPE[device]), payload);
}

export function backChannelPacket(device: Device, toggle: boolean, payload: Uint8Array): Uint8Array {
  return packet(PacketType.backChannel, (toggle ? TOGGLE : 0) | swapBits(DEVICE_TYPE[device]), payload);
}

export function nullPacket(device: Device): Uint8Array {
  return packet(PacketType.null, swapBits(DEVICE_TYPE[device]));
}

/** A request's body is the HID's MID; a response's is half of the key, encrypted. */
export function keyPacket(half: number, body: Uint8Array): Uint8Array {
  return packet(PacketType.key, half, body);
}

export interface Packet {
  readonly type: number;
  readonly device: HidName | undefined;
  /** Bit 3: a connect response accepts, or a data packet asks for back-channel data. */
  readonly flag: boolean;
  readonly toggle: boolean;
  /** Bit 0: a ping is a response, or a key packet is about the second half. */
  readonly lowBit: number;
  readonly body: Uint8Array;
}

export function parsePacket(bytes: Uint8Array): Packet {
  const header = bytes[0] ?? 0;
  const type = header >> 4;
  const swapped = type >= PacketType.data && type <= PacketType.null;
  const deviceType = swapped ? swapBits(header & 3) : (header >> 1) & 3;
  let device: HidName | undefined;
  if (deviceType === DEVICE_TYPE.keyboard) device = "keyboard";
  if (deviceType === DEVICE_TYPE.mouse) device = "mouse";
  return {
    type,
    device,
    flag: (header & ACCEPTED) !== 0,
    toggle: (header & TOGGLE) !== 0,
    lowBit: header & 1,
    body: bytes.slice(1),
  };
}

export function padded(bytes: Uint8Array, length: number): Uint8Array {
  const result = new Uint8Array(length);
  result.set(bytes.length > length ? bytes.slice(0, length) : bytes);
  return result;
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}
