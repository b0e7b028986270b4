import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { recordOf, sampleEvents, storeSampleRun } from "../fixtures/sample-runs.test-support.js";
import { scratchFolder } from "../fixtures/scratch-folder.test-support.js";
import { currentOwner } from "../process-owner.js";
import { readRecord } from "../read-record.js";
import { recoverOrphans } from "./recover-orphans.js";
import { createRunFolder, reopenRunFolder } from "./run-folder.js";
import { readSeries } from "./series-file.js";

const DEAD_OWNER = { ...currentOwner(), startedAtMs: 0, linux: undefined };
const axis = { label: "", unit: "" };
const plotOf = (...series) => ({ kind: "plot", title: "t", x: axis, y: axis, series });
const withCode = (code) => expect.objectContaining({ code });

function newFolder(out, serial = "KB1") {
  return createRunFolder(out, { scenario: "production", serial, startedAt: new Date(0) });
}

/** A run that has taken one measurement and was then left by `owner`. */
function abandonedRun(out, owner, eventCount = 3) {
  const folder = newFolder(out);
  for (const event of sampleEvents({ id: folder.id }).slice(0, eventCount)) folder.append(event);
  folder.close();
  writeFileSync(join(out, ".hidbench/running", `${folder.id}.1`), JSON.stringify(owner));
  return folder.path;
}

test("every run gets a folder of its own directly under the results folder, whatever its serial number", () => {
  const out = scratchFolder();
  const serials = ["../../x", "a/b\\c", "CON", "\0", "键盘", "x".repeat(5000), "KB1", "KB1"];
  for (const folder of serials.map((serial) => newFolder(out, serial))) {
    expect(dirname(folder.path)).toBe(out);
    expect(folder.id).toMatch(/^19700101T000000Z-production-[\w-]{8,60}$/);
    folder.close();
  }
  expect(readdirSync(out).filter((name) => !name.startsWith("."))).toHaveLength(serials.length);
});

test("series are little-endian, y before x, and come back as they went in", () => {
  const folder = newFolder(scratchFolder());
  const long = Array.from({ length: 70_000 }, (_, index) => index / 3);
  const { series } = folder.storeFigure(
    plotOf(
      { name: "a", y: Float32Array.of(1), x: Float32Array.of(2) },
      { name: "a", y: long, evenX: { start: 5, step: 2 } },
    ),
  );
  expect(readFileSync(join(folder.path, series[0].file)).toString("hex")).toBe("0000803f00000040");
  const points = readSeries(folder.path, series[1]);
  expect([points.y.length, points.y[69_999], points.xAt(10)]).toEqual([70_000, 23_333, 25]);
  expect(() => folder.storeFigure(plotOf({ name: "b", y: [1, 2], x: [1] }))).toThrow(
    withCode("input.invalid"),
  );
  folder.close();
});

test("figures with NaN in them still make a valid record", () => {
  const figures = [
    { kind: "histogram", title: "h", x: axis, groups: [{ name: "g", values: [1, Number.NaN] }] },
    { ...plotOf(), markers: [{ label: "m", x: 1, y: Infinity }] },
  ];
  const { path } = storeSampleRun(scratchFolder(), {}, (folder) =>
    figures.map((figure) => ({ type: "figure", atSeconds: 0, step: 0, figure: folder.storeFigure(figure) })),
  );
  expect(readRecord(path).steps[0].figures).toMatchObject([{ groups: [{ values: [1] }] }, { markers: [] }]);
});

test("an attachment can neither leave the folder nor replace a file", () => {
  const folder = newFolder(scratchFolder());
  expect(folder.attach("../record.json", "abc", "text/plain")).toMatchObject({
    file: "001-record.json",
    bytes: 3,
    sha256: "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
  });
  expect(folder.attach("../record.json", "µ", "text/plain")).toMatchObject({
    file: "002-record.json",
    bytes: 2,
  });
  folder.close();
});

test("a dead process's journal becomes an aborted record, once, despite a torn last line", () => {
  const out = scratchFolder();
  const path = abandonedRun(out, DEAD_OWNER);
  appendFileSync(join(path, "journal.jsonl"), '{"type":"step-en');
  const [record, ...others] = recoverOrphans(out);
  expect(others).toEqual([]);
  expect(record).toMatchObject({
    outcome: "aborted",
    steps: [{ outcome: "aborted", measurements: [{ value: 40e-6 }] }],
    problems: [{ code: "run.orphaned" }],
  });
  expect(readRecord(path)).toEqual(record);
  expect(recoverOrphans(out)).toEqual([]);
});

test("a run that ended but never stored its record is no pass", () => {
  const out = scratchFolder();
  abandonedRun(out, DEAD_OWNER, Infinity);
  expect(recoverOrphans(out)).toMatchObject([{ outcome: "aborted" }]);
});

test("runs of a living process or of another host are left alone", () => {
  const out = scratchFolder();
  const paths = [abandonedRun(out, currentOwner()), abandonedRun(out, { ...DEAD_OWNER, host: "elsewhere" })];
  expect(recoverOrphans(out)).toEqual([]);
  for (const path of paths) expect(() => reopenRunFolder(path)).toThrow(withCode("input.in-use"));
});

test("a run that died before its first event leaves nothing", () => {
  const out = scratchFolder();
  const path = abandonedRun(out, DEAD_OWNER, 0);
  expect([recoverOrphans(out), existsSync(path)]).toEqual([[], false]);
});

test("a reopened run goes on after its last whole line, and keeps its checkpoint", () => {
  const path = abandonedRun(scratchFolder(), DEAD_OWNER);
  appendFileSync(join(path, "journal.jsonl"), "x".repeat(999));
  const { folder, events } = reopenRunFolder(path);
  expect([events.length, folder.readCheckpoint()]).toEqual([3, undefined]);
  expect(() => reopenRunFolder(path)).toThrow(withCode("input.in-use"));
  const all = [...events, ...sampleEvents().slice(3)];
  for (const event of all.slice(3)) folder.append(event);
  folder.saveCheckpoint({ cycle: 7 });
  folder.finish(recordOf(all));

  const again = reopenRunFolder(path);
  expect([again.events, again.folder.readCheckpoint()]).toEqual([all, { cycle: 7 }]);
  again.folder.close();
  expect(readRecord(path).outcome).toBe("pass");
});

test("a journal that is damaged in the middle is recovered, but not resumed", () => {
  const out = scratchFolder();
  const path = abandonedRun(out, DEAD_OWNER);
  appendFileSync(join(path, "journal.jsonl"), "\0\0\0\n");
  expect(recoverOrphans(out)[0].problems[1].code).toBe("run.journal-damaged");
  expect(() => reopenRunFolder(path)).toThrow(/line 4 of its journal is damaged/);
});
