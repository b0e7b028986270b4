import { describe } from "vitest";
import { expect, test } from "./index.js";

const WINDOW = { value: 10, min: 9, max: 11, provenance: "documented" } as const;

describe("matchers", () => {
  test("judge limits as a run does", () => {
    expect({ mean: 40e-6, uncertainty: 4e-6 }).toBeWithinLimits({ max: 60e-6 });
    expect(() => expect({ mean: 61e-6 }).toBeWithinLimits({ max: 60e-6 })).toThrow(
      "expected 61 µA to be ≤ 60 µA",
    );
    expect(() => expect(1).toBeWithinLimits({ maximum: 0 })).toThrow("needs a min");
  });

  test.for([Number.NaN, undefined, 9.9e37, "5", {}])("pass %s neither way", (value) => {
    expect(() => expect(value).toBeWithinLimits({ min: 0 })).toThrow("cannot judge");
    expect(() => expect(value).not.toBeWithinLimits({ min: 0 })).toThrow("cannot judge");
  });

  test("give a value the benefit of its uncertainty, and hold it to an assumed window when strict", () => {
    expect({ value: 11.4, uncertainty: 0.5 }).toAgreeWith(WINDOW);
    expect(() => expect(11.4).toAgreeWith(WINDOW)).toThrow("within 9 to 11 (documented)");
    expect(() => expect(12).toAgreeWith({ ...WINDOW, provenance: "assumed" }, { strict: true })).toThrow(
      "assumed",
    );
  });
});

test("a test's handles stop working once it has ended", async ({ bench, onTestFinished }) => {
  const { battery } = bench.keyboard;
  await battery.on();
  onTestFinished(() => expect(battery.on()).rejects.toThrow("has ended"));
});
