import { expect, test } from "vitest";
import { compareRuns } from "./compare.js";
import { sampleRecord } from "./fixtures/sample-runs.test-support.js";

const runWith = (value, more) =>
  sampleRecord({ steps: [{ readings: [{ name: "m", unit: "", value, ...more }] }] });
const expected = { value: 10, min: 0, max: 20, provenance: "documented" };

test.each([
  // Two half-widths of 1 give 1.41.
  [10, 11.4, { limits: { max: 20 } }, "same"],
  [10, 11.5, { limits: { max: 20 } }, "worse"],
  [10, 5, { limits: { max: 20 } }, "better"],
  [10, 5, { limits: { min: 0, max: 20 } }, "worse"],
  [25, 30, { limits: { max: 20 } }, "worse"],
  [25, 15, { limits: { max: 20 } }, "better"],
  [19.9, 20.1, { limits: { max: 20 } }, "worse"],
  [10, 5, { expected }, "worse"],
  [15, 11, { expected }, "better"],
  [10, 5, { expected, better: "lower" }, "better"],
  [10, 5, { better: "higher" }, "worse"],
  [10, 5, {}, "changed"],
  ["1.0", "1.1", {}, "changed"],
  [10, Number.NaN, {}, "lost"],
])("%s to %s with %j is %s", (before, after, more, change) => {
  const [a, b] = [before, after].map((value) => runWith(value, { uncertainty: 1, ...more }));
  const { measurements, regressed } = compareRuns(a, b);
  expect([measurements[0].change, regressed]).toEqual([change, change === "worse" || change === "lost"]);
});

test("a step that newly fails is a regression, even in a run that failed before", () => {
  const run = (ending) =>
    sampleRecord({
      steps: [
        { name: "a", ending: "fail" },
        { name: "b", ending },
      ],
    });
  expect(compareRuns(run("done"), run("fail"))).toMatchObject({
    regressed: true,
    steps: [{ name: "b", change: "worse" }],
  });
  expect(compareRuns(run("fail"), run("done")).regressed).toBe(false);
});
