import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../errors.js";
import { BRIDGE_DESCRIPTORS, hex } from "../hid-capture/receiver.test-support.js";
import { InputDecoder } from "./input-decoder.js";
import { parseReportDescriptor } from "./report-descriptor.js";

const parse = (text) => parseReportDescriptor(hex(text));
const fields = (text) => parse(text).reports[0].fields;
const usages = (text) => fields(`${text} 7501 9508 8102`)[0].usages.map(Object.values);

describe("report descriptors", () => {
  it("gives the bridge's reports their documented lengths", () => {
    expect(BRIDGE_DESCRIPTORS.map(({ length }) => length)).toEqual([65, 192]);
    const [keyboard, rest] = BRIDGE_DESCRIPTORS.map(parseReportDescriptor);
    const lengths = ({ reports, numbered }) => reports.map((r) => [r.kind, r.id, r.bitLength / 8 + numbered]);
    expect(lengths(keyboard)).toEqual([
      ["input", 0, 8],
      ["output", 0, 1],
    ]);
    expect(lengths(rest)).toEqual([
      ["input", 1, 5],
      ["input", 2, 3],
      ["input", 3, 2],
      ["feature", 4, 8],
      ["feature", 5, 8],
    ]);
    expect(rest.collections.map(Object.values)).toEqual([
      [1, 2],
      [0x0c, 1],
      [1, 0x80],
      [0xff01, 2],
      [0xff01, 1],
    ]);
  });

  it("restores the globals at a Pop", () => {
    const [inner, outer] = fields("0509 7501 9503 A4 0501 7508 9502 1581 0930 8106 B4 0901 8102");
    expect(inner).toMatchObject({ bitSize: 8, count: 2, logicalMinimum: -127, relative: true });
    expect(outer).toMatchObject({
      bitOffset: 16,
      bitSize: 1,
      count: 3,
      logicalMinimum: 0,
      usages: [{ page: 9 }],
    });
  });

  it.each([
    ["1500 25FF", 0, 255],
    ["25FF 1580", -128, -1],
    ["160180 26FF7F", -32767, 32767],
    ["1700000080 27FFFFFF7F", -(2 ** 31), 2 ** 31 - 1],
    ["14 27FFFFFFFF", 0, 2 ** 32 - 1],
  ])("reads the logical range %s", (items, logicalMinimum, logicalMaximum) => {
    expect(fields(`${items} 7520 9501 8102`)[0]).toMatchObject({ logicalMinimum, logicalMaximum });
  });

  it.each([
    [
      "an extended usage",
      "0501 0BE9000C00 0930",
      [
        [0x0c, 0xe9, 0xe9],
        [1, 0x30, 0x30],
      ],
    ],
    ["an extended range", "0501 1B01000900 2B05000900", [[9, 1, 5]]],
    [
      "two ranges",
      "0507 19E0 29E7 1900 2967",
      [
        [7, 0xe0, 0xe7],
        [7, 0, 0x67],
      ],
    ],
    ["a maximum before its minimum", "0509 2903 1901", [[9, 1, 3]]],
    ["a page after its usages", "0501 1901 2903 0509", [[9, 1, 3]]],
    [
      "a page between usages",
      "0501 0938 050C 0A3802",
      [
        [1, 0x38, 0x38],
        [0x0c, 0x238, 0x238],
      ],
    ],
    [
      "aliases",
      "0501 A901 0930 0933 A900 0931",
      [
        [1, 0x30, 0x30],
        [1, 0x31, 0x31],
      ],
    ],
    [
      "units, designators, strings and a long item",
      "0501 3500 4501 550E 6511 3901 7904 FE0210 8102 0930",
      [[1, 0x30, 0x30]],
    ],
  ])("reads %s", (_name, items, expected) => {
    expect(usages(items)).toEqual(expected);
  });

  it("goes on with a report whose ID comes up again, and passes over trailing zeros", () => {
    const { reports } = parse("7508 9501 8501 8102 8502 8102 8501 8102 0000");
    expect(reports.map(({ id, bitLength }) => [id, bitLength])).toEqual([
      [1, 16],
      [2, 8],
    ]);
  });

  it.each([
    ["0501 26FF", "ends in the middle of the item at byte 2"],
    ["FE0510 00", "ends in the middle"],
    ["A101", "ends inside a collection"],
    ["C0", "never begun"],
    ["B4", "Pop without a Push"],
    ["8500", "report ID 0"],
    ["860001", "report ID 256"],
    ["A900", "unmatched Delimiter"],
    ["A4".repeat(33), "more than 32 nested pushes"],
    ["A0".repeat(33), "more than 32 nested collections"],
    ["7508 97FFFFFFFF 8102", "more than 16384 bytes in one report"],
    ["7501 9701000100 8102", "more than 65536 input values"],
    ["00".repeat(4097), "more than 4096 bytes"],
  ])("refuses a bad descriptor (%#)", (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  it("either refuses a damaged descriptor or decodes any report by it, and releases only what it pressed", () => {
    const edits = fc.array(fc.tuple(fc.nat(191), fc.nat(255)), { maxLength: 6 });
    const damaged = fc.tuple(fc.constantFrom(...BRIDGE_DESCRIPTORS), edits).map(([original, changes]) => {
      const bytes = original.slice();
      for (const [index, byte] of changes) bytes[index % bytes.length] = byte;
      return bytes;
    });
    const report = fc.tuple(fc.nat(4), fc.uint8Array()).map(([id, rest]) => Uint8Array.of(id, ...rest));
    let decoded = 0;
    const property = (bytes, reports) => {
      let decoder: InputDecoder;
      try {
        decoder = new InputDecoder(parseReportDescriptor(bytes));
      } catch (error) {
        return void expect(error).toBeInstanceOf(InputError);
      }
      const held = new Set();
      for (const each of reports) {
        decoder.decode(each, (change) => {
          decoded++;
          if (change.kind === "motion") return;
          const name = JSON.stringify({ ...change, pressed: undefined });
          if (change.pressed) held.add(name);
          else expect(held).toContain(name);
        });
      }
    };
    fc.assert(fc.property(fc.oneof(damaged, fc.uint8Array({ maxLength: 64 })), fc.array(report), property), {
      seed: 1,
      numRuns: 1500,
    });
    expect(decoded).toBeGreaterThan(1000);
  });
});
