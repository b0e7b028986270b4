// The capture file that Wireshark saves: IETF draft-ietf-opsawg-pcapng.

import { invalidFile, oversizedFile } from "../problems.js";
import type { CaptureBytes, PacketReader } from "./capture-bytes.js";
import { CUT_OFF, LinkReaders, MAX_RECORD_BYTES } from "./link-types.js";
import type { Traffic } from "./traffic.js";

const BLOCK = { section: 0x0a0d0d0a, interface: 1, oldPacket: 2, simplePacket: 3, statistics: 5, packet: 6 };
const OPTION = { end: 0, name: 2, dropped: 5, resolution: 9, offset: 14 } as const;
const BYTE_ORDER_MARK = 0x1a2b3c4d;
/** A type, and the length at both ends. */
const FRAME_BYTES = 12;
const PACKET_DATA_AT = 28;
const MAX_INTERFACES = 1024;
/** Linux's monitor of every bus at once. */
const ALL_BUSES = "usbmon0";

interface Interface {
  readonly reader: PacketReader | undefined;
  name: string;
  ticksPerSecond: number;
  offsetSeconds: number;
  /** The high half of its first stamp, which is taken off so that a double keeps the nanoseconds. */
  origin?: { readonly high: number; readonly seconds: number };
  duplicate: boolean;
  dropped: number;
}

export function isPcapng(bytes: CaptureBytes): boolean {
  return bytes.uint32(0) === BLOCK.section;
}

class PcapngReader {
  private readonly links: LinkReaders;
  private interfaces: Interface[] = [];
  private originSeconds: number | undefined;
  private lastSeconds = 0;

  constructor(
    private readonly bytes: CaptureBytes,
    private readonly traffic: Traffic,
  ) {
    this.links = new LinkReaders(traffic);
  }

  read(): string {
    const { bytes } = this;
    while (bytes.has(FRAME_BYTES)) {
      const type = bytes.uint32(0);
      if (type === BLOCK.section) this.startSection();
      const length = bytes.uint32(4);
      if (length < FRAME_BYTES || length > MAX_RECORD_BYTES) throw this.damaged("has an impossible length");
      if (!bytes.has(length)) break;
      if (bytes.uint32(length - 4) !== length) throw this.damaged("does not end where it says");
      const end = length - 4;
      if (type === BLOCK.packet) this.readPacket(bytes.uint32(8), end);
      else if (type === BLOCK.oldPacket) this.readPacket(bytes.uint16(8), end);
      else if (type === BLOCK.simplePacket) this.readSimplePacket(end);
      else if (type === BLOCK.interface) this.addInterface(end);
      else if (type === BLOCK.statistics) this.readStatistics(end);
      bytes.skip(length);
    }
    if (bytes.has(1)) this.traffic.warn(CUT_OFF);
    return this.links.finish("pcapng");
  }

  private damaged(problem: string): Error {
    return invalidFile(
      this.bytes.path,
      `it is damaged: the block at byte ${this.bytes.position} ${problem}.`,
    );
  }

  private startSection(): void {
    const { bytes } = this;
    if (bytes.uint32(8) !== BYTE_ORDER_MARK) bytes.littleEndian = !bytes.littleEndian;
    if (bytes.uint32(8) !== BYTE_ORDER_MARK) throw this.damaged("has no byte-order mark");
    this.interfaces = [];
    this.links.startSection();
  }

  private *options(from: number, end: number): Generator<{ code: number; at: number; length: number }> {
    for (let at = from + 4; at <= end; ) {
      const [code, length] = [this.bytes.uint16(at - 4), this.bytes.uint16(at - 2)];
      if (code === OPTION.end || at + length > end) return;
      yield { code, at, length };
      at += 4 + 4 * Math.ceil(length / 4);
    }
  }

  private addInterface(end: number): void {
    const { bytes, interfaces } = this;
    if (end < 16) throw this.damaged("is too short");
    if (interfaces.length === MAX_INTERFACES)
      throw oversizedFile(bytes.path, `a section has more than ${MAX_INTERFACES} interfaces.`);
    const reader = this.links.open(bytes.uint16(8), bytes.littleEndian);
    const added = { reader, name: "", ticksPerSecond: 1e6, offsetSeconds: 0, duplicate: false, dropped: 0 };
    for (const { code, at, length } of this.options(16, end)) {
      const value = bytes.slice(at, length);
      const [exponent = 6] = value;
      if (code === OPTION.name) added.name = Buffer.from(value).toString().replaceAll("\0", "");
      if (code === OPTION.offset && length === 8) added.offsetSeconds = Number(bytes.int64(at));
      if (code === OPTION.resolution) added.ticksPerSecond = (exponent & 0x80 ? 2 : 10) ** (exponent & 0x7f);
    }
    interfaces.push(added);
    if (!interfaces.some(({ name }) => name === ALL_BUSES)) return;
    for (const other of interfaces) other.duplicate = /^usbmon[1-9]/.test(other.name);
  }

  private interfaceNumbered(number: number): Interface {
    const found = this.interfaces[number];
    if (!found) throw this.damaged(`names interface ${number}, which is not declared`);
    return found;
  }

  private readPacket(interfaceNumber: number, end: number): void {
    const { bytes } = this;
    if (end < PACKET_DATA_AT || PACKET_DATA_AT + bytes.uint32(20) > end)
      throw this.damaged("is shorter than its packet");
    const source = this.interfaceNumbered(interfaceNumber);
    if (!source.reader) return;
    if (source.duplicate) {
      this.traffic.count(`Packets left out because ${ALL_BUSES} holds them too`);
      return;
    }
    const high = bytes.uint32(12);
    source.origin ??= { high, seconds: this.secondsAt(source, BigInt(high) << 32n) };
    const ticks = (high - source.origin.high) * 2 ** 32 + bytes.uint32(16);
    this.lastSeconds = source.origin.seconds + ticks / source.ticksPerSecond;
    this.traffic.packetAt(this.lastSeconds);
    bytes.passTo(source.reader, PACKET_DATA_AT, bytes.uint32(20));
  }

  /** From a whole second near the start of the file. */
  private secondsAt({ ticksPerSecond, offsetSeconds }: Interface, ticks: bigint): number {
    const wholeSeconds = Number(ticks / BigInt(ticksPerSecond)) + offsetSeconds;
    this.originSeconds ??= wholeSeconds;
    return wholeSeconds - this.originSeconds + Number(ticks % BigInt(ticksPerSecond)) / ticksPerSecond;
  }

  private readSimplePacket(end: number): void {
    const { reader } = this.interfaceNumbered(0);
    if (!reader) return;
    this.traffic.count("Packets stored with no time");
    this.traffic.packetAt(this.lastSeconds);
    this.bytes.passTo(reader, 12, Math.min(this.bytes.uint32(8), end - 12));
  }

  private readStatistics(end: number): void {
    const source = this.interfaces[this.bytes.uint32(8)];
    for (const { code, at, length } of this.options(20, end)) {
      // A running total.
      const dropped = code === OPTION.dropped && length === 8 ? Number(this.bytes.int64(at)) : 0;
      if (!source?.reader || dropped <= source.dropped) continue;
      this.traffic.count("Packets that the capturing program says it dropped", dropped - source.dropped);
      source.dropped = dropped;
    }
  }
}

/** Gives the name of the format. */
export function readPcapng(bytes: CaptureBytes, traffic: Traffic): string {
  return new PcapngReader(bytes, traffic).read();
}
