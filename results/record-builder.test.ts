import { expect, test } from "vitest";
import { idleCurrent, recordOf, sampleEvents, sampleRecord } from "./fixtures/sample-runs.test-support.js";

const good = { readings: [idleCurrent(40e-6)] };
const bad = { readings: [idleCurrent(70e-6)] };
const unset = idleCurrent(undefined, { name: "other" });
const problem = { code: "x", message: "the relay board is gone" };

test.each([
  ["a good unit", [good], ["pass"], "pass"],
  ["a missed limit", [bad, good], ["fail", "pass"], "fail"],
  ["a step that fails itself", [{ ending: "fail" }], ["fail"], "fail"],
  ["an inconclusive value", [{ readings: [unset] }], ["error"], "error"],
  ["a failed and an inconclusive value", [{ readings: [unset, ...bad.readings] }], ["fail"], "error"],
  ["a step in error", [bad, { ending: "error" }], ["fail", "error"], "error"],
  ["a step aborted on its own", [good, { ending: "aborted" }], ["pass", "aborted"], "error"],
  ["a failed cleanup", [good, { phase: "cleanup", ending: "fail" }], ["pass", "fail"], "error"],
  ["no steps", [], [], "error"],
  [
    "only set-up and skipped steps",
    [{ phase: "setup" }, { ending: "skipped" }],
    ["pass", "skipped"],
    "error",
  ],
  ["a skip after a missed limit", [good, { ...bad, ending: "skipped" }], ["pass", "fail"], "fail"],
  ["a retry that passes", [bad, { ...good, retry: true }], ["pass"], "pass"],
  [
    "a retry that skips a failed test",
    [good, bad, { retry: true, ending: "skipped" }],
    ["pass", "fail"],
    "fail",
  ],
  ["a value set again", [{ readings: [...good.readings, idleCurrent(undefined)] }], ["error"], "error"],
])("%s", (_, steps, stepOutcomes, outcome) => {
  const record = sampleRecord({ steps });
  expect([record.steps.map((step) => step.outcome), record.outcome]).toEqual([stepOutcomes, outcome]);
});

test("a problem outside the steps is an error, and an abort outranks it", () => {
  const fault = { type: "problem", atSeconds: 1, problem };
  expect(sampleRecord({ events: [fault] }).outcome).toBe("error");
  expect(sampleRecord({ events: [{ ...fault, type: "aborted" }, fault] }).outcome).toBe("aborted");
});

test("no journal that is cut short gives a pass", () => {
  const events = sampleEvents({ steps: [good, good] });
  for (let kept = 1; kept < events.length; kept++)
    expect(recordOf(events.slice(0, kept)).outcome).toBe("aborted");
});

test("earlier attempts keep their values and times", () => {
  const [step] = sampleRecord({ steps: [bad, { ...good, retry: true }] }).steps;
  expect(step).toMatchObject({
    startSeconds: 1,
    earlierAttempts: [
      { outcome: "fail", startSeconds: 0, durationSeconds: 1, measurements: [{ value: 70e-6 }] },
    ],
  });
});

test("a resumed run can pass, and its log says what stopped it", () => {
  const record = recordOf([
    ...sampleEvents({ steps: [{ ending: "aborted" }], events: [{ type: "aborted", atSeconds: 1, problem }] }),
    { type: "run-resumed", atSeconds: 1 },
    ...sampleEvents().slice(1),
  ]);
  expect(record).toMatchObject({
    outcome: "pass",
    problems: [],
    log: [{ utc: "2026-03-02T08:00:01.000Z", message: expect.stringContaining(problem.message) }],
  });
});
