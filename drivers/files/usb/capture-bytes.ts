import { Gunzip } from "fflate";
import { messageOf } from "../../errors.js";
import type { InputFile } from "../input-file.js";
import { invalidFile, oversizedFile } from "../problems.js";

const BLOCK_BYTES = 1 << 18;
/** Deflate expands at most 1,032 times, so this much unpacks to 8 MB or less. */
const PACKED_BLOCK_BYTES = 1 << 13;
const UNPACKING = { freeBytes: 250e6, mostRatio: 200 } as const;

export interface PacketReader {
  /** The packet lies from `start` to `end`. To make a view of each would cost more than to read most of them. */
  read(bytes: Uint8Array, start: number, end: number): void;
  /** After the last packet. */
  finish?(): void;
}

function* plainBlocks(file: InputFile, blockBytes: number): Generator<Uint8Array> {
  const block = new Uint8Array(blockBytes);
  for (let position = 0; position < file.size; position += blockBytes) {
    yield block.subarray(0, file.readInto(block.subarray(0, file.size - position), position));
  }
}

/** A stream that stops early gives what it holds, as a plain file would. */
function* unpackedBlocks(file: InputFile): Generator<Uint8Array> {
  const unpacked: Uint8Array[] = [];
  const gunzip = new Gunzip((block) => void unpacked.push(block));
  let packedBytes = 0;
  let unpackedBytes = 0;
  for (const packed of plainBlocks(file, PACKED_BLOCK_BYTES)) {
    try {
      gunzip.push(packed.slice());
    } catch (error) {
      throw invalidFile(file.path, `its gzip compression is damaged (${messageOf(error)}).`);
    }
    packedBytes += packed.length;
    for (const block of unpacked) unpackedBytes += block.length;
    if (unpackedBytes > Math.max(UNPACKING.freeBytes, UNPACKING.mostRatio * packedBytes)) {
      throw oversizedFile(file.path, `it unpacks to more than ${UNPACKING.mostRatio} times its size.`);
    }
    yield* unpacked.splice(0);
  }
}

/** A window that moves once through a file of any size, unpacking gzip on the way. */
export class CaptureBytes {
  readonly path: string;
  readonly packed: boolean;
  littleEndian = true;
  /** Of the window's start, in the unpacked file. */
  position = 0;
  private readonly blocks: Iterator<Uint8Array>;
  private bytes = new Uint8Array(0);
  private view = new DataView(this.bytes.buffer);
  private start = 0;
  private end = 0;

  constructor(file: InputFile) {
    this.path = file.path;
    this.packed = file.read(0, 2).toString("hex") === "1f8b";
    this.blocks = this.packed ? unpackedBlocks(file) : plainBlocks(file, BLOCK_BYTES);
  }

  /** Brings the next `count` bytes into the window. False if the file ends first. */
  has(count: number): boolean {
    while (this.end - this.start < count) {
      const block = this.blocks.next();
      if (block.done) return false;
      this.append(block.value);
    }
    return true;
  }

  skip(count: number): void {
    this.start += count;
    this.position += count;
  }

  uint16(offset: number): number {
    return this.view.getUint16(this.start + offset, this.littleEndian);
  }

  uint32(offset: number): number {
    return this.view.getUint32(this.start + offset, this.littleEndian);
  }

  int64(offset: number): bigint {
    return this.view.getBigInt64(this.start + offset, this.littleEndian);
  }

  /** Valid until the next call of `has`. */
  slice(offset: number, count: number): Uint8Array {
    return this.bytes.subarray(this.start + offset, this.start + offset + count);
  }

  passTo(reader: PacketReader, offset: number, count: number): void {
    reader.read(this.bytes, this.start + offset, this.start + offset + count);
  }

  private append(block: Uint8Array): void {
    if (this.end + block.length > this.bytes.length) {
      const held = this.bytes.subarray(this.start, this.end);
      if (held.length + block.length > this.bytes.length) {
        this.bytes = new Uint8Array(2 * (held.length + block.length));
        this.view = new DataView(this.bytes.buffer);
      }
      this.bytes.set(held);
      this.start = 0;
      this.end = held.length;
    }
    this.bytes.set(block, this.end);
    this.end += block.length;
  }
}
