import { expect, it } from "vitest";
import { parseQuantity } from "./quantity.js";

it.each([
  ["60 uA", "A", 6e-5],
  ["60µA", "A", 6e-5],
  ["60 μA", "A", 6e-5],
  ["60 UA", "mA", 0.06],
  ["0,5 mA", "A", 5e-4],
  ["6e-5", "A", 6e-5],
  ["−30 dBm", "dBm", -30],
  ["2.44 GHz", "Hz", 2.44e9],
  ["2 440,5 mhz", "Hz", 2.4405e9],
  ["1,234.5 ms", "s", 1.2345],
  ["1.234,5 ms", "s", 1.2345],
  ["7d", "s", 604_800],
  ["24 h", "d", 1],
  ["90 min", "ms", 5_400_000],
  ["2.5 Ah", "mAh", 2500],
  ["10 mΩ", "ohm", 0.01],
  ["10 Mohm", "ohm", 1e7],
  ["3 Packets", "packets", 3],
])("reads %s in %s", (text, unit, value) => {
  expect(parseQuantity(text, unit)).toBe(value);
});

it.each([
  ["1,234 mA", "A"],
  ["2440 mHz", "Hz"],
  ["5 m", "s"],
  ["3 V", "A"],
  ["3 dB", "dBm"],
  ["3 mA", ""],
  ["1e999", "A"],
  ["0x10", ""],
  ["1.2.3", ""],
  ["", "A"],
])("refuses %s as %s", (text, unit) => {
  expect(parseQuantity(text, unit)).toBeUndefined();
});
