import fc from "fast-check";
import { expect, test } from "vitest";
import { blockFramer, parseErrorCode, parseIdentity, parseNumber, parseNumbers } from "./protocol.js";

const seeded = { seed: 488, numRuns: 200 };
const frame = (text, bytes) => blockFramer(bytes)(Buffer.from(text, "latin1"))?.frame.toString("latin1");

test.each([
  ["+1.23450000E-03", 0.0012345],
  ["1.234500E-03\r", 0.0012345],
  ["+2.4400000000000E+09", 2.44e9],
  ["-3.00000000E+001", -30],
  ["+215", 215],
])("%j is a number", (text, value) => {
  expect(parseNumber(text)).toBe(value);
});

test.each(["9.9E37", "-9.90000000E+37", "9.91E37", "", " ", "NaN", "Infinity", "0x10", "4MHz", "1,2"])(
  "an overload code or a non-number, %j, is no reading",
  (text) => {
    expect(parseNumber(text)).toBeNaN();
  },
);

test("lists keep the places of bad entries", () => {
  expect(parseNumbers("-60.5, 9.9e37,,-71.0,")).toEqual([-60.5, NaN, NaN, -71]);
  expect(parseNumbers("")).toEqual([]);
});

test("any list of numbers is read back, and no text gives an infinite one", () => {
  const numbers = fc.array(fc.double({ min: -1e30, max: 1e30, noNaN: true }).map((value) => value + 0));
  fc.assert(
    fc.property(numbers, fc.constantFrom(",", ", "), fc.string(), (values, comma, text) => {
      expect(parseNumbers(values.map((value) => value.toExponential()).join(comma))).toEqual(values);
      expect(parseNumbers(text).filter((value) => Math.abs(value) >= 9e37)).toEqual([]);
    }),
    seeded,
  );
});

test.each([
  ["Keysight Technologies,34465A,MY54500001,A.03.01-03.15", "34465A", "MY54500001"],
  ["KEITHLEY INSTRUMENTS,MODEL DMM6500,04592448,1.7.12b", "DMM6500", "04592448"],
  ["Agilent Technologies, N5171B, MY53050001, B.01.86\r", "N5171B", "MY53050001"],
])("identity %j", (reply, model, serial) => {
  expect(parseIdentity(reply)).toMatchObject({ model, serial });
});

test.each(["1", "1.0,2.0,3.0,4.0", "a,b,c", "a,\x1b[2J,c,d"])("%j is no identity", (reply) => {
  expect(parseIdentity(reply)).toBeUndefined();
});

test("error entries", () => {
  const entries = ['+0,"No error"', '0,"No error;0;0 0"', '-113,"Undefined header"', "0", "0,0.1"];
  expect(entries.map(parseErrorCode)).toEqual([0, 0, -113, undefined, undefined]);
});

test.each([
  ["#15hello\n", "hello"],
  ["#10\n", ""],
  ["#0a,b\n", "a,b"],
  ["#231+1.00000000E-03,+2.00000000E-03\n", "+1.00000000E-03,+2.00000000E-03"],
  ["#15hell", undefined],
  ["#14hello\n", "malformed"],
  ["#2x5hello", "malformed"],
  ["#9999999999", "malformed"],
  ["1.5\n", "malformed"],
])("block %j", (text, payload) => {
  expect(frame(text)).toBe(payload);
});

test("a block holding newlines arrives whole, and no part of one is taken for it", () => {
  const bytes = fc.array(fc.oneof(fc.constant(10), fc.nat(255)), {
    minLength: 1,
    maxLength: 200,
    size: "max",
  });
  fc.assert(
    fc.property(bytes, fc.boolean(), fc.nat(), (values, definite, cut) => {
      const payload = String.fromCharCode(...values);
      const block = (definite ? `#4${String(values.length).padStart(4, "0")}` : "#0") + payload;
      expect(frame(block, values.length)).toBe(payload);
      expect(frame(`${block}\n`, values.length)).toBe(payload);
      expect(frame(block.slice(0, cut % block.length), values.length)).toBeUndefined();
    }),
    seeded,
  );
});
