// The items of a report descriptor: HID 1.11, section 6.2.2.

import { InputError } from "../errors.js";

/** An item's first byte, without its two size bits. */
export const TAG = {
  input: 0x80,
  output: 0x90,
  collection: 0xa0,
  feature: 0xb0,
  endCollection: 0xc0,
  usagePage: 0x04,
  logicalMinimum: 0x14,
  logicalMaximum: 0x24,
  physicalMinimum: 0x34,
  physicalMaximum: 0x44,
  unitExponent: 0x54,
  unit: 0x64,
  reportSize: 0x74,
  reportId: 0x84,
  reportCount: 0x94,
  push: 0xa4,
  pop: 0xb4,
  usage: 0x08,
  usageMinimum: 0x18,
  usageMaximum: 0x28,
  delimiter: 0xa8,
} as const;

const LONG_ITEM = 0xfe;

export interface Item {
  readonly tag: number;
  /** Where it starts in the descriptor. */
  readonly offset: number;
  readonly dataBytes: number;
  readonly unsigned: number;
  readonly signed: number;
}

export function badDescriptor(offset: number, problem: string): InputError {
  return new InputError("input.invalid", `the report descriptor ${problem} at byte ${offset}`);
}

/** Long items are passed over: the specification defines none. */
export function* shortItems(bytes: Uint8Array): Generator<Item> {
  for (let offset = 0; offset < bytes.length; ) {
    const prefix = bytes[offset] ?? 0;
    const sizeCode = prefix & 3;
    const shortBytes = sizeCode === 3 ? 4 : sizeCode;
    const dataBytes = prefix === LONG_ITEM ? 2 + (bytes[offset + 1] ?? 0) : shortBytes;
    const end = offset + 1 + dataBytes;
    if (end > bytes.length) throw badDescriptor(offset, "ends in the middle of the item");
    if (prefix !== LONG_ITEM) {
      const unsigned = bytes.subarray(offset + 1, end).reduceRight((value, byte) => value * 256 + byte, 0);
      const unusedBits = 32 - 8 * dataBytes;
      yield {
        tag: prefix & 0xfc,
        offset,
        dataBytes,
        unsigned,
        signed: (unsigned << unusedBits) >> unusedBits,
      };
    }
    offset = end;
  }
}
