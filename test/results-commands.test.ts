import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { storeFullRun } from "../results/fixtures/full-run.test-support.js";
import { storeLineWeek } from "../results/fixtures/line-week.test-support.js";
import { idleCurrent, storeSampleRun } from "../results/fixtures/sample-runs.test-support.js";
import { scratchFolder } from "../results/fixtures/scratch-folder.test-support.js";
import { hidbench } from "./support/hidbench-process.js";

const SERIAL = `=<a b="c">&]]>\u001b[2J, µ`;
const SHOWN_SERIAL = `=<a b="c">&]]>\\x1b[2J, µ`;

// A developer's own database must never receive a test's records.
const env = { ...process.env, HIDBENCH_DATABASE_URL: "" };
const results = (...args) => hidbench(["results", ...args], { env });
const json = async (...args) => JSON.parse((await results(...args, "--json")).stdout);
const python = (script, file) =>
  JSON.parse(execFileSync("/usr/bin/python3", ["-c", script, file], { encoding: "utf8" }));

async function exported(format, ...runs) {
  const file = join(scratchFolder(), "new", "export");
  expect(await results("export", ...runs, "--format", format, "--to", file)).toMatchObject({
    status: 0,
    stderr: "",
  });
  return file;
}

test("junitparser reads the JUnit export, and counts what its totals say", async () => {
  const out = scratchFolder();
  const runs = [
    storeFullRun(out, { serial: SERIAL, virtual: true }),
    storeSampleRun(out, { steps: [{}, { ending: "error" }] }),
  ];
  const script = `
import json, sys
from junitparser import JUnitXml
def totals(suite): return [suite.tests, suite.failures, suite.errors, suite.skipped]
def read(suite):
    stated = totals(suite)
    suite.update_statistics()
    return {"name": suite.name, "stated": stated, "counted": totals(suite),
            "properties": {each.name: each.value for each in suite.properties()},
            "cases": {case.name: [[type(each).__name__, each.message] for each in case.result] for case in suite}}
print(json.dumps([read(suite) for suite in JUnitXml.fromfile(sys.argv[1])]))`;
  expect(python(script, await exported("junit", ...runs.map((run) => run.path)))).toMatchObject([
    {
      name: "production (virtual)",
      stated: [7, 1, 0, 2],
      counted: [7, 1, 0, 2],
      properties: { serial: SHOWN_SERIAL, virtual: "true" },
      cases: { radio: [], keys: [["Failure", "goodKeys: 120; limit = 122; G, Mute"]] },
    },
    {
      stated: [2, 0, 1, 0],
      counted: [2, 0, 1, 0],
      cases: { "current (2)": [["Error", "current ended in error"]] },
    },
  ]);
});

test("Python reads the CSV export", async () => {
  const file = await exported("csv", storeFullRun(scratchFolder(), { serial: SERIAL }).path);
  const script = `
import csv, json, sys
print(json.dumps(list(csv.DictReader(open(sys.argv[1], encoding="utf-8-sig", newline=""), strict=True))))`;
  const idle = python(script, file).find((row) => row.measurement === "idle");
  expect(idle).toMatchObject({ serial: `'${SHOWN_SERIAL}`, value: "0.0000402", unit: "A", outcome: "pass" });
});

test("the built command exports HTML with every figure, and will not write over a record", async () => {
  const { path } = storeFullRun(scratchFolder());
  expect(readFileSync(await exported("html", path), "utf8")).toMatch(
    /class="keyboard".*class="states".*uPlot/s,
  );
  expect(await results("export", path, "--format", "csv", "--to", join(path, "record.json"))).toMatchObject({
    status: 2,
  });
  expect(await results("export", path, path, "--format", "stdf", "--to", "-")).toMatchObject({
    status: 2,
    stdout: "",
  });
});

test("list, show and stats keep virtual runs apart, and keep control characters off the terminal", async () => {
  const out = scratchFolder();
  storeLineWeek(out);
  const { record } = storeSampleRun(out, { serial: SERIAL, virtual: true });
  expect(await json("list", "--out", out, "--since", "2026-03-03T10:00+01:00")).toMatchObject({ total: 2 });
  for (const args of [
    ["list", "--virtual"],
    ["show", record.id],
  ]) {
    const { stdout } = await results(...args, "--out", out);
    expect(stdout).toContain(SHOWN_SERIAL);
    expect(stdout).toMatch(/virtual bench/i);
  }
  expect((await results("stats", "--out", out)).stdout).toMatch(
    /First-pass yield +50 % of 4 units.*idle +6 +50 µA/s,
  );
  expect((await results("list", "--out", out, "--until", "2026-03-02")).stdout).toContain(
    "With --virtual there are 1",
  );
  for (const args of [["list", "--since", "2026-02-30"], ["show", "none"], ["sync"], ["grr", "idel"]]) {
    expect(await results(...args, "--out", out)).toMatchObject({ status: 2, stdout: "" });
  }
});

test("grr studies repeated runs", async () => {
  const out = scratchFolder();
  for (const [serial, microamperes] of Object.entries({ A: 30, B: 50 })) {
    for (const station of ["left", "right"]) {
      for (const error of [-1, 1]) {
        storeSampleRun(out, {
          serial,
          station,
          steps: [{ readings: [idleCurrent((microamperes + error) * 1e-6)] }],
        });
      }
    }
  }
  // Eight squared errors of 1, over 4 + 1 degrees of freedom once pooled.
  const gauge = Math.sqrt(8 / 5) * 1e-6;
  expect(await json("grr", "idle", "--by", "station", "--out", out)).toMatchObject({
    operators: 2,
    sigma: { gauge: expect.closeTo(gauge, 12) },
    verdict: "good",
    guardBands: [{ width: 0 }, { acceptance: { max: expect.closeTo(60e-6 - 2 * gauge, 12) } }],
  });
});

test("compare exits 1 on a regression alone", async () => {
  const out = scratchFolder();
  const [base, near, far] = [40e-6, 41e-6, 50e-6].map(
    (value) =>
      storeSampleRun(out, { steps: [{ readings: [idleCurrent(value, { uncertainty: 1e-6 })] }] }).path,
  );
  expect(await results("compare", base, far)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("nearer a limit"),
  });
  expect(await results("compare", base, near)).toMatchObject({ status: 0 });
  expect(await results("compare", far, base)).toMatchObject({ status: 0 });
});

/** Runs `script` in a process of its own, with `folder` open and one measurement journalled. */
function inRun(out, script, shellPrefix = "") {
  const program = `
import { sampleEvents, sampleRecord } from "./results/fixtures/sample-runs.test-support.ts";
import { createRunFolder } from "./results/index.ts";
const folder = createRunFolder(process.argv[1], { scenario: "s", serial: "1", startedAt: new Date() });
for (const event of sampleEvents({ id: folder.id }).slice(0, 3)) folder.append(event);
${script}`;
  const node = [process.execPath, "--import=tsx", "--input-type=module", "-e", program, out];
  const options = { encoding: "utf8", env: { ...env, TSX_DISABLE_CACHE: "1" } };
  return spawnSync("bash", ["-c", `${shellPrefix} exec "$@"`, "bash", ...node], options);
}

test("the next command recovers the run of a process that was killed", async () => {
  const out = scratchFolder();
  expect(inRun(out, 'process.kill(process.pid, "SIGKILL");').signal).toBe("SIGKILL");
  const { runs } = await json("list", "--out", out);
  expect(await json("show", runs[0].id, "--out", out)).toMatchObject({
    outcome: "aborted",
    steps: [{ measurements: [{ value: 40e-6 }] }],
  });
});

test("a write that is cut short throws, leaves no record, and does not spoil the journal", async () => {
  const out = scratchFolder();
  const script = `
const log = (message) => folder.append({ type: "log", atSeconds: 0, level: "info", message });
const long = "x".repeat(9000);
for (const write of [() => log(long), () => log("after"), () => folder.finish(sampleRecord({ notice: long }))]) {
  try { write(); console.log("written"); } catch (error) { console.log(error.code); }
}`;
  expect(inRun(out, script, "ulimit -f 8;").stdout).toBe("storage.failed\nwritten\nstorage.failed\n");
  const [id] = readdirSync(out).filter((name) => !name.startsWith("."));
  expect(readdirSync(join(out, id))).toEqual(["journal.jsonl"]);
  expect(await json("show", id, "--out", out)).toMatchObject({
    outcome: "aborted",
    problems: [{ code: "run.orphaned" }],
    log: [{ message: "after" }],
  });
});
