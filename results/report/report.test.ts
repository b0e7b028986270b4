import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { storeFullRun } from "../fixtures/full-run.test-support.js";
import { sampleRecord } from "../fixtures/sample-runs.test-support.js";
import { scratchFolder } from "../fixtures/scratch-folder.test-support.js";
import { binValues, drawHistogram } from "./figures/histogram.js";
import { drawKeyboard } from "./figures/keyboard.js";
import { reduceSeries } from "./figures/reduce-series.js";
import { renderReport } from "./write-report.js";

test.each([
  ["done", "PASS"],
  ["fail", "FAIL"],
  ["error", "BENCH ERROR"],
])("a step that ends in %s heads the page with %s, and no script is carried", (ending, word) => {
  const page = renderReport(sampleRecord({ steps: [{ ending }] }), "");
  expect(page).toContain(`<h1>${word}</h1>`);
  expect(page).not.toMatch(/<script|virtual/i);
});

test("the page says what failed, what was not measured, and that the run was virtual", () => {
  const { record, path } = storeFullRun(scratchFolder(), { virtual: true });
  const page = renderReport(record, path);
  const top = page.slice(page.indexOf("<main>"), page.indexOf("<h2>Steps"));
  for (const words of [
    "goodKeys: 120; limit = 122",
    "no motion fixture",
    "no physical unit",
    "Not a compliance test",
  ]) {
    expect(top).toContain(words);
  }
  for (const words of ["Earlier attempt 1", "28.6%", "overdue", "2 missed"]) expect(page).toContain(words);
});

test("no text in a record becomes markup", () => {
  const { record, path } = storeFullRun(scratchFolder());
  const structural = /^(kind|outcome|coverage|style|file|encoding|phase|level)$/;
  const marked = JSON.parse(JSON.stringify(record), (key, value) =>
    typeof value === "string" && !structural.test(key) ? `${value}"'><evil>` : value,
  );
  const page = renderReport(marked, path);
  expect(page).toContain("&lt;evil&gt;");
  expect(page).not.toContain("<evil");
});

test("a plot whose points are gone says so, and the rest of the report stands", () => {
  const { record, path } = storeFullRun(scratchFolder());
  rmSync(join(path, record.steps[3].figures[0].series[0].file));
  expect(renderReport(record, path)).toContain("The points of this plot could not be read");
});

test("reducing a trace keeps its ends, a one-sample pulse, a dip and a gap", () => {
  const y = Object.assign(new Float32Array(100_000), { 5001: 9, 5002: -3, 70000: Number.NaN });
  const pairs = reduceSeries({ y, xAt: (index) => index }, 300).join(" ");
  expect(pairs.split(" ").length).toBeLessThanOrEqual(600);
  expect(pairs).toMatch(/^0 0 .* 5001 9 5002 -3 .* 70000 NaN .*99999 0$/);
});

test("bins have round edges and count each value once", () => {
  expect(binValues([{ name: "a", values: [0.1, 0.3, 0.35, 1.2] }])).toEqual({
    start: 0.1,
    width: 0.1,
    groups: [{ name: "a", counts: [1, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 1] }],
  });
  expect(binValues([{ name: "a", values: [3, 3, 4] }])).toMatchObject({
    start: 2.5,
    groups: [{ counts: [2, 1] }],
  });
});

test.each([[[]], [[0]], [[4e-5, 4e-5]], [[2.4e9, 2.4e9 + 1]], [[-1e30, 1e-30]]])(
  "a histogram of %j can be drawn",
  (values) => {
    const bins = binValues([{ name: "a", values }]);
    expect(bins.groups[0].counts.reduce((sum, count) => sum + count, 0)).toBe(values.length);
    expect(drawHistogram({ ...bins, x: { label: "x", unit: "A" } }).text).not.toMatch(/NaN|Infinity/);
  },
);

test("keys with unknown names are drawn as their matrix", () => {
  const drawn = (name) => drawKeyboard([{ name, column: 3, row: 1, fault: "dead" }]).text;
  expect(drawn("SW7")).toContain(">c3<");
  expect(drawn("Enter")).not.toContain(">c3<");
  expect(drawn("SW7")).toContain("(column 3, row 1): dead");
});

test("a very long run's page leaves out plain passes, and never a failure", () => {
  const steps = Array.from({ length: 1000 }, (_, index) => ({
    name: `step ${index}.`,
    ending: index === 900 ? "fail" : "done",
  }));
  const page = renderReport(sampleRecord({ steps }), "");
  expect(page).toContain("799 more steps passed");
  expect(page).toContain("<h2>step 900.");
  expect(page).not.toContain("step 901.");
});
