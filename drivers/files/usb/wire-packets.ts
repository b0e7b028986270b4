// Packets as a hardware sniffer sees them, from PID to CRC: USB 2.0, chapter 8.

import type { PacketReader } from "./capture-bytes.js";
import { word } from "./device.js";
import type { Traffic } from "./traffic.js";
import { joined, WireTransfers } from "./wire-transfers.js";

const PID = {
  out: 0xe1,
  in: 0x69,
  setup: 0x2d,
  data0: 0xc3,
  data1: 0x4b,
  moreData: 0x0f,
  stall: 0x1e,
  preamble: 0x3c,
} as const;
const NO_TOKEN = 0;
const TOKEN_BYTES = 3;
const CRC16_BYTES = 2;
const BAD_CRC = "Packets with a wrong CRC left out";

function shiftedThrough(polynomial: number, register: number, bits: number): number {
  let crc = register;
  for (let bit = 0; bit < bits; bit++) crc = crc & 1 ? (crc >>> 1) ^ polynomial : crc >>> 1;
  return crc;
}

// Section 8.3.5, with the polynomials reflected, as the bits go out lowest first.
const CRC5 = Uint8Array.from({ length: 2048 }, (_, field) => shiftedThrough(0x14, field ^ 0x1f, 11) ^ 0x1f);
const CRC16_STEP = Uint16Array.from({ length: 256 }, (_, byte) => shiftedThrough(0xa001, byte, 8));

function crc16(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (const byte of bytes) crc = (crc >>> 8) ^ (CRC16_STEP[(crc ^ byte) & 0xff] ?? 0);
  return crc ^ 0xffff;
}

/** Pairs each data packet with the token before it. It waits for no ACK, since many sniffers leave those out. */
export class WireReader implements PacketReader {
  private readonly transfers: WireTransfers;
  private token: number = NO_TOKEN;
  private address = 0;
  private endpoint = 0;
  /** By address and endpoint, the start of a packet that a hub is passing on in two parts (section 11.20.4). */
  private readonly firstParts = new Map<number, Uint8Array>();

  constructor(
    private readonly traffic: Traffic,
    bus: number,
  ) {
    this.transfers = new WireTransfers(traffic, bus);
  }

  read(bytes: Uint8Array, start: number, end: number): void {
    const pid = end > start ? bytes[start] : undefined;
    if (pid === PID.preamble) return;
    const { token } = this;
    this.token = NO_TOKEN;
    if (pid === PID.in || pid === PID.out || pid === PID.setup)
      this.readToken(pid, end - start < TOKEN_BYTES ? undefined : word(bytes, start + 1));
    else if (token === NO_TOKEN) return;
    else if (pid === PID.data0 || pid === PID.data1 || pid === PID.moreData)
      this.readData(token, pid, bytes.subarray(start, end));
    else if (pid === PID.stall && this.endpoint === 0) this.transfers.stall(this.address);
  }

  finish(): void {
    this.transfers.finish();
  }

  private readToken(pid: number, field: number | undefined): void {
    if (field === undefined || CRC5[field & 0x7ff] !== field >> 11) {
      this.traffic.count(BAD_CRC);
      return;
    }
    this.token = pid;
    this.address = field & 0x7f;
    this.endpoint = (field >> 7) & 0x0f;
  }

  private readData(token: number, pid: number, packet: Uint8Array): void {
    const { address, endpoint, transfers, firstParts } = this;
    const payload = packet.subarray(1, -CRC16_BYTES);
    const pipe = address * 16 + endpoint;
    if (packet.length <= CRC16_BYTES || crc16(payload) !== word(packet, packet.length - CRC16_BYTES)) {
      this.traffic.count(BAD_CRC);
    } else if (token === PID.in && pid === PID.moreData) {
      firstParts.set(pipe, payload.slice());
    } else if (token === PID.in) {
      const firstPart = firstParts.get(pipe);
      if (firstPart) firstParts.delete(pipe);
      transfers.dataIn(address, endpoint, pid, firstPart ? joined([firstPart, payload]) : payload);
    } else if (endpoint === 0) {
      if (token === PID.setup) transfers.setup(address, payload);
      else transfers.controlOut(address);
    }
  }
}
