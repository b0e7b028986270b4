import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { missingBetween, SampleDecoder } from "./decoder.js";
import { ampsTable, COMMANDS, converter, lacksCalibration, metadataFramer } from "./protocol.js";

const REAL_UNIT = {
  R: [1003.3506, 101.5865, 10.3027, 0.9636, 0.0564],
  GS: [0, 112.789, 18.0115, 2.4217, 0.0729],
  GI: [1, 0.9695, 0.9609, 0.9519, 0.9582],
  O: [112.942, 75.4627, 64.602, 50.4983, 87.2177],
  S: [0.000000048, 0.000000596, 0.000005281, 0.000062577, 0.002940743],
  I: [-0.000000104, -0.000001443, 0.000036439, -0.000374119, -0.009388455],
};
const lines = Object.entries(REAL_UNIT).flatMap(([key, values]) =>
  values.map((value, range) => `${key}${range}: ${value.toFixed(20)}\n`),
);
const TEXT = `Calibrated: 0\n${lines.join("")}HW: 9173\nEND\n`;
const parse = (text) => metadataFramer(Buffer.from(text, "latin1"))?.frame;
const metadata = parse(TEXT);
const table = ampsTable(metadata, 3);
const seeded = { seed: 4672, numRuns: 200 };

describe("calibration", () => {
  test.each([
    ["1B000000", 0, 27, -0.014113],
    ["00010400", 0, 256, 10.015757],
    ["F4410801", 1, 500, 207.016842],
    ["F4810C80", 2, 500, 2112.123891],
    ["2CC1FCA5", 3, 300, 12705.035917],
    ["960001FF", 4, 150, 95872.295496],
  ])("%s is range %i, count %i, %f µA", (hex, range, count, microamps) => {
    expect(1e6 * converter(metadata, range, 3)(count)).toBeCloseTo(microamps, 5);
    // The word itself, followed by enough consecutive counters to prove the alignment.
    const word = Buffer.from(hex, "hex").readUInt32LE();
    const run = Uint32Array.from({ length: 20 }, (_, index) =>
      index === 0 ? word : (((word >>> 18) + index) & 63) << 18,
    );
    const [amps] = new SampleDecoder(table).decode(new Uint8Array(run.buffer));
    expect((1e6 * amps[0]) / microamps).toBeCloseTo(1, 4);
  });

  test("the voltage shifts the zero", () => {
    expect(1e6 * converter(metadata, 0, 3.741)(27)).toBeCloseTo(0.021455, 5);
  });

  test("-nan takes the nominal value", () => {
    const blank = parse("Calibrated: 0\nR2: -nan\nGS2: -nan\nO2: -nan\nEND\n");
    const raw = (2000 * 1.8) / (163840 * 10.15);
    expect(converter(blank, 2, 3)(500)).toBeCloseTo(raw + raw * raw, 12);
    expect([lacksCalibration(blank), lacksCalibration(metadata)]).toEqual([true, false]);
  });

  test("saturation, more than 1 A and an invalid range are no reading", () => {
    expect([table[16383], table[(4 << 14) | 2000], table[(5 << 14) | 100]]).toEqual([NaN, NaN, NaN]);
  });

  test("metadata is whole only at END, whatever came before it", () => {
    fc.assert(
      fc.property(fc.uint8Array(), fc.nat(TEXT.length - 1), (junk, cut) => {
        const before = Buffer.from(junk).toString("latin1");
        expect(parse(before + TEXT.slice(0, cut))).toBeUndefined();
        expect(parse(before + TEXT).get("R4")).toBe(0.0564);
      }),
      seeded,
    );
  });
});

test("commands", () => {
  const { volts, mode, power } = COMMANDS;
  const all = [volts(3), mode("ampere"), mode("source"), power(true), power(false)];
  expect(Buffer.concat(all).toString("hex")).toBe("0d0bb8110111020c010c00");
});

describe("decoder", () => {
  // Sample n has the count 200 + n, and this table gives a word's range and count back.
  const identity = Float32Array.from({ length: 1 << 17 }, (_, index) => index);
  const words = (length, inputs = 0) =>
    Buffer.from(Uint32Array.from({ length }, (_, n) => (200 + n) | ((n & 63) << 18) | (inputs << 24)).buffer);
  const decode = (bytes, chunkBytes) => {
    const decoder = new SampleDecoder(identity);
    const out = [];
    for (let at = 0; at < bytes.length; at += chunkBytes) {
      for (const piece of decoder.decode(bytes.subarray(at, at + chunkBytes))) out.push(...piece);
    }
    return out;
  };

  test("62 then 3 means 4 lost", () => {
    expect([missingBetween(62, 3), missingBetween(63, 0)]).toEqual([4, 0]);
  });

  test("any chunking gives the same samples", () => {
    const expected = Array.from({ length: 298 }, (_, n) => 200 + n);
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 500 }), (size) => {
        expect(decode(words(300), size)).toEqual(expected);
      }),
      seeded,
    );
  });

  test("after dropped bytes no junk gets through, and later samples keep their places", () => {
    const drop = [fc.integer({ min: 100, max: 600 }), fc.integer({ min: 1, max: 200 })];
    fc.assert(
      fc.property(...drop, fc.integer({ min: 1, max: 500 }), fc.nat(255), (at, dropped, size, inputs) => {
        const whole = words(300, inputs);
        const out = decode(Buffer.concat([whole.subarray(0, at), whole.subarray(at + dropped)]), size);
        expect(out).toHaveLength(298);
        expect(out.filter((value, n) => !Number.isNaN(value) && value !== 200 + n)).toEqual([]);
        expect(out.filter(Number.isNaN).length).toBeLessThanOrEqual(dropped / 4 + 6);
      }),
      { ...seeded, numRuns: 1000 },
    );
  });

  test("random bytes give no samples", () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 500, maxLength: 900 }), (junk) => decode(junk, 97).length === 0),
      { ...seeded, numRuns: 50 },
    );
  });
});
