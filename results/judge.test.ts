import fc from "fast-check";
import { expect, test } from "vitest";
import { judge } from "./judge.js";

const judged = (reading, strict = false) => judge({ name: "m", unit: "", ...reading }, { strict });
const window = (provenance) => ({ value: 10, min: 9, max: 11, provenance });

test.each([
  [0.99, "fail"],
  [1, "marginal"],
  [2, "pass"],
  [8, "pass"],
  [9, "marginal"],
  [9.01, "fail"],
])("%d against inclusive limits and a marginal band is %s, whatever its uncertainty", (value, outcome) => {
  const limits = { min: 1, marginalMin: 2, marginalMax: 8, max: 9 };
  expect(judged({ value, limits, uncertainty: 5 }).outcome).toBe(outcome);
});

test.each([
  ["documented", false, "fail"],
  ["confirmed", false, "fail"],
  ["assumed", false, "advisory"],
  ["third-party", false, "advisory"],
  ["assumed", true, "fail"],
])("straying from a %s value, strict %s, is %s", (provenance, strict, outcome) => {
  expect(judged({ value: 12, expected: window(provenance) }, strict).outcome).toBe(outcome);
});

test("a value agrees with the model when its uncertainty touches the window", () => {
  const outcomes = [6.5, 7, 13, 13.5].map(
    (value) => judged({ value, uncertainty: 2, expected: window("documented") }).outcome,
  );
  expect(outcomes).toEqual(["fail", "pass", "pass", "fail"]);
});

test("a limit decides even where the model agrees", () => {
  expect(judged({ value: 10, limits: { max: 9.5 }, expected: window("confirmed") }).outcome).toBe("fail");
});

test("text and booleans are judged by equality, and an infinite limit is none", () => {
  expect(judged({ value: "2.2", limits: { equals: "2.2" } }).outcome).toBe("pass");
  expect(judged({ value: true, limits: { equals: false } }).outcome).toBe("fail");
  expect(judged({ value: 3, limits: { min: 0, max: Infinity } }).limits).toEqual({ min: 0 });
});

test.each([
  { value: Number.NaN },
  { value: -Infinity, limits: { max: 1 } },
  { value: 9.9e37, limits: { min: 1 } },
  { value: -9.9e37 },
  { value: undefined },
  { value: [1] },
  { value: 1n },
  { value: "1", limits: { max: 2 } },
  { value: 1, limits: { equals: true } },
  { value: true, expected: window("assumed") },
  { value: 1, uncertainty: Infinity },
  { value: 1, uncertainty: -1 },
  { value: 1, limits: { max: Number.NaN } },
  { value: 10, expected: { ...window("assumed"), max: Infinity } },
  { value: 1, inconclusive: true },
])("%o is inconclusive", (reading) => {
  expect(judged(reading)).toMatchObject({ outcome: "inconclusive", value: null, note: expect.any(String) });
});

test("whatever the numbers, a measurement survives JSON, and none outside its limits passes", () => {
  const property = fc.property(
    fc.double(),
    fc.double(),
    fc.double(),
    fc.double(),
    (value, uncertainty, min, max) => {
      const measurement = judged({
        value: value + 0,
        uncertainty: uncertainty + 0,
        limits: { min: min + 0, max: max + 0 },
      });
      expect(JSON.parse(JSON.stringify(measurement))).toEqual(measurement);
      if (measurement.outcome === "pass") expect(min <= value && value <= max).toBe(true);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});
