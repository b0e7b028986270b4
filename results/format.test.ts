import { expect, test } from "vitest";
import { formatLimits, formatMeasured, formatQuantity, printable } from "./format.js";

test.each([
  [4.02e-5, "A", "40.2 µA"],
  [-0.0015, "V", "-1.5 mV"],
  [0.001, "s", "1 ms"],
  [0.99999, "A", "1 A"],
  [2.402e9, "Hz", "2.402 GHz"],
  [7200, "s", "7200 s"],
  [0, "A", "0 A"],
  [0.5, "dBm", "0.5 dBm"],
  [0.02, "%", "0.02 %"],
  [2500, "mAh", "2500 mAh"],
  [1200, "d", "1200 d"],
  [123456, "", "123456"],
  [true, "", "true"],
])("%s %s is shown as %s", (value, unit, text) => {
  expect(formatQuantity(value, unit)).toBe(text);
});

test("limits are shown in full", () => {
  expect(formatLimits({ max: 60e-6 }, "A")).toBe("≤ 60 µA");
  expect(formatLimits({ min: 0 }, "")).toBe("≥ 0");
  expect(formatLimits({ min: 2.4e9, max: 2.4835e9 }, "Hz")).toBe("2.4 GHz to 2.4835 GHz");
  expect(formatLimits({ equals: false }, "")).toBe("= false");
  expect(formatLimits(undefined, "A")).toBe("");
});

test("a value just past its limit does not look equal to it", () => {
  expect(formatMeasured({ value: 60.0004e-6, unit: "A", limits: { max: 60e-6 } })).toBe("60.0004 µA");
  expect(formatMeasured({ value: -3, unit: "dBm", uncertainty: 0.5 })).toBe("-3 dBm ± 0.5 dB");
});

test("control characters are spelt out, and other text is left alone", () => {
  expect(printable("a\u001b[2J\r\n\u009b\u202e")).toBe("a\\x1b[2J\\x0d\\x0a\\x9b\\u202e");
  expect(printable("µ 键盘 🙂")).toBe("µ 键盘 🙂");
});
