import { cpSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { expectLineWeek, storeLineWeek } from "../fixtures/line-week.test-support.js";
import { idleCurrent, recordOf, sampleEvents, storeSampleRun } from "../fixtures/sample-runs.test-support.js";
import { scratchFolder } from "../fixtures/scratch-folder.test-support.js";
import { reopenRunFolder } from "../store/run-folder.js";
import { ResultsIndex } from "./results-index.js";

const physical = { virtual: false };

async function open(out, options) {
  const index = await ResultsIndex.open(out, options);
  onTestFinished(() => index.close());
  return index;
}

const outcomes = async (index) => (await index.search(physical)).runs.map((run) => run.outcome);

test("the index gives the answers worked out by hand, also when rebuilt", async () => {
  const out = scratchFolder();
  storeLineWeek(out);
  await expectLineWeek(await open(out));
  await expectLineWeek(await open(out, { rebuild: true }));
});

test("an open index follows runs that are stored, copied, renamed and deleted", async () => {
  const out = scratchFolder();
  const index = await open(out);
  const failed = storeSampleRun(out, { steps: [{ readings: [idleCurrent(1)] }] });
  expect(await index.history({ ...physical, serial: "KB0001" })).toHaveLength(1);

  const foreign = storeSampleRun(scratchFolder(), { startedAt: "2026-04-01T00:00:00.000Z" });
  for (const name of ["copy", "copy of copy"]) cpSync(foreign.path, join(out, name), { recursive: true });
  expect(await outcomes(index)).toEqual(["pass", "fail"]);

  rmSync(join(out, "copy"), { recursive: true });
  renameSync(join(out, "copy of copy"), join(out, "renamed"));
  rmSync(failed.path, { recursive: true });
  expect(await outcomes(index)).toEqual(["pass"]);
  expect(await index.folderOf(foreign.record.id)).toBe(join(out, "renamed"));
  expect(await index.pareto(physical)).toEqual([]);
  expect((await index.totals(physical)).yield).toMatchObject({ units: 1, firstPass: 1 });
});

test("a resumed run replaces its earlier record", async () => {
  const out = scratchFolder();
  const { path } = storeSampleRun(out, { steps: [{ readings: [idleCurrent(1e-6)], ending: "error" }] });
  const index = await open(out);
  const { folder, events } = reopenRunFolder(path);
  const more = [{ type: "run-resumed", atSeconds: 1 }, ...sampleEvents().slice(1)];
  for (const event of more) folder.append(event);
  expect(await outcomes(index)).toEqual([]);
  folder.finish(recordOf([...events, ...more]));
  expect(await outcomes(index)).toEqual(["pass"]);
  const [series] = await index.series(physical);
  expect(await index.observations(physical, series)).toMatchObject([{ value: 40e-6 }]);
});

test("a damaged record is named and left out until it is mended", async () => {
  const out = scratchFolder();
  const { record } = storeSampleRun(out);
  mkdirSync(join(out, "broken"));
  writeFileSync(join(out, "broken/record.json"), "{");
  writeFileSync(join(out, "notes.txt"), "");
  const index = await open(out);
  expect(await index.unreadable()).toEqual([expect.stringMatching(/broken.record.json is not JSON/)]);
  writeFileSync(join(out, "broken/record.json"), JSON.stringify({ ...record, id: "mended" }));
  expect([await outcomes(index), await index.unreadable()]).toEqual([["pass", "pass"], []]);
});

test("a damaged index is rebuilt from the run folders", async () => {
  const out = scratchFolder();
  storeSampleRun(out);
  writeFileSync(join(out, ".hidbench/index.sqlite"), "not a database ".repeat(999));
  expect(await outcomes(await open(out))).toEqual(["pass"]);
});

test("where no index file can be opened, one is kept in memory", async () => {
  const out = scratchFolder();
  storeSampleRun(out);
  mkdirSync(join(out, ".hidbench/index.sqlite"));
  expect(await outcomes(await open(out))).toEqual(["pass"]);
});

test("two indexes of one folder, asked at once, count each run once", async () => {
  const out = scratchFolder();
  const indexes = [await open(out), await open(out)];
  storeLineWeek(out);
  await Promise.all(indexes.map(expectLineWeek));
  expect(await outcomes(indexes[0])).toHaveLength(8);
});

test("a missing folder and an impossible number are refused", async () => {
  const out = scratchFolder();
  await expect(ResultsIndex.open(join(out, "none"))).rejects.toMatchObject({ code: "input.unreadable" });
  const index = await open(out);
  await expect(index.yieldOverTime(physical, 0)).rejects.toMatchObject({ code: "input.invalid" });
  await expect(index.search({ ...physical, limit: -1 })).rejects.toMatchObject({ code: "input.invalid" });
});
