import { expect, it } from "vitest";
import { scratchFolder } from "../../drivers/files/fixtures/scratch.test-support.js";
import { readBenchFile } from "./read-bench-file.js";
import { readLimitsFile } from "./read-limits.js";

const DECLARED = new Map([["idle", { unit: "A", max: 1 }]]);
const saved = (name, text) => scratchFolder().write(name, text);

it.each([
  ["", "is empty"],
  ["instruments: { hand: { driver: manual, calibrationDue: 06/07/2030 } }", "such as 2030-06-30"],
])("refuses the bench file %j", async (text, message) => {
  await expect(readBenchFile(saved("bench.yaml", text))).rejects.toThrow(message);
});

it.each([
  ["limits.yaml", ""],
  ["limits.csv", "measurement,max\n"],
])("refuses a %s with no limits", (name, text) => {
  expect(() => readLimitsFile(saved(name, text), DECLARED)).toThrow(name);
});

it("reads limits as a European spreadsheet saves them", () => {
  const path = saved("limits.csv", "\ufeffMeasurement;Max;Unit\r\nidle;55,5;µA\r\n");
  expect(readLimitsFile(path, DECLARED).overrides.get("idle").max).toBeCloseTo(55.5e-6, 12);
});
