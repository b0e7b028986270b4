import { describe, expect, test } from "vitest";
import { storeFullRun } from "../fixtures/full-run.test-support.js";
import { idleCurrent, sampleRecord, storeSampleRun } from "../fixtures/sample-runs.test-support.js";
import { scratchFolder } from "../fixtures/scratch-folder.test-support.js";
import { csvTable } from "./csv.js";
import { exportRuns } from "./export-runs.js";
import { junitXml } from "./junit.js";
import { stdfFile } from "./stdf.js";

test.each(["junit", "openhtf", "stdf", "csv", "html"])(
  "%s says when a run was virtual, and carries its notice",
  (format) => {
    const out = scratchFolder();
    const exported = (virtual) =>
      exportRuns([storeSampleRun(out, { virtual, notice: "Mind this." }).path], format).toString();
    expect(exported(true)).toContain("Virtual bench: no physical unit was tested.");
    expect(exported(false)).not.toContain("Virtual bench");
    expect(exported(false)).toContain("Mind this.");
  },
);

test("JUnit shows an error for every run that blames the bench, even if each step passed", () => {
  const events = [{ type: "aborted", atSeconds: 1, problem: { code: "signal", message: "SIGTERM" } }];
  const failedCleanup = [{}, { phase: "cleanup", ending: "fail" }];
  for (const run of [{ events }, { steps: [] }, { steps: failedCleanup }]) {
    expect(junitXml([sampleRecord(run)])).toMatch(/<testsuites [^>]*errors="1"/);
  }
});

describe("CSV", () => {
  test("has a row for each measurement, with numbers as numbers", () => {
    const record = sampleRecord({ steps: [{ readings: [idleCurrent(-0.5, { note: 'a "b", c' })] }] });
    expect(csvTable([record]).split("\r\n")[1]).toBe(
      '"run-1","2026-03-02T08:00:00.000Z","production","KB0001","line-1","shift-a",false,"pass","current","pass",1,' +
        '"idle",-0.5,"A",,,0.00006,,,,"pass","a ""b"", c",',
    );
  });

  test.each([
    ["=1+1", `"'=1+1"`],
    [" @SUM(A1)", `"' @SUM(A1)"`],
    ["-2", `"'-2"`],
    ["a;+b", `"a;'+b"`],
    ["\t=1", '"\\x09=1"'],
  ])("keeps the serial number %j from being a formula", (serial, cell) => {
    expect(csvTable([sampleRecord({ serial })])).toContain(`,${cell},`);
  });
});

test("OpenHTF JSON has a phase for each attempt, with limits as OpenHTF spells them", () => {
  const document = JSON.parse(exportRuns([storeFullRun(scratchFolder()).path], "openhtf"));
  expect(document).toMatchObject({
    dut_id: "KB0001",
    start_time_millis: 1772438400000,
    end_time_millis: 1772438407000,
    outcome: "FAIL",
    station_id: "line-1",
    log_records: [{ level: 30, timestamp_millis: 1772438401500 }, { level: 20 }],
  });
  expect(document.phases.slice(1, 6)).toMatchObject([
    { name: "radio", descriptor_id: 2, outcome: "SKIP", result: { phase_result: "REPEAT" } },
    {
      descriptor_id: 2,
      outcome: "PASS",
      marginal: true,
      measurements: {
        bitErrors: { validators: ["x <= Marginal:15 <= 20"], measured_value: 17 },
        power: { validators: ["-4 <= x <= 4"], units: { code: "DBM" } },
        firmware: { validators: ["'x' matches /^2\\.2$/"] },
      },
      attachments: { "tester.log": { data: "YWJj", sha1: "a9993e364706816aba3e25717850c26c9cd0d89d" } },
    },
    { outcome: "FAIL", marginal: null, result: { phase_result: "CONTINUE" } },
    { measurements: { idle: { units: { code: "AMP" } }, bound: { validators: ["x == True"] } } },
    { outcome: "SKIP", result: { phase_result: "SKIP" } },
  ]);
});

describe("STDF", () => {
  // Each record's type, subtype and fields, from the V4 specification. Digits are unsigned integers of so many
  // bytes, R is a float, C a character and N a counted string.
  const LAYOUTS = {
    "0,10": ["FAR", "11"],
    "1,10": ["MIR", "441CCC2CNNNNNNNNNNNNN"],
    "5,10": ["PIR", "11"],
    "15,10": ["PTR", "41111RNN1111RRN"],
    "5,20": ["PRR", "111222224NNN"],
    "1,40": ["HBR", "1124CN"],
    "1,50": ["SBR", "1124CN"],
    "1,30": ["PCR", "1144444"],
    "1,20": ["MRR", "4CNN"],
  };

  function decode(file) {
    const records = [];
    let at = 0;
    const take = (count) => {
      at += count;
      return file.subarray(at - count, at);
    };
    const field = (type) => {
      if (type === "R") return take(4).readFloatLE();
      if (type === "C" || type === "N") return take(type === "C" ? 1 : take(1)[0]).toString("latin1");
      return take(Number(type)).readUIntLE(0, Number(type));
    };
    while (at < file.length) {
      const end = at + 4 + field("2");
      const [name, layout] = LAYOUTS[take(2).join()];
      records.push([name, ...[...layout].map(field)]);
      expect(at).toBe(end);
    }
    return records;
  }

  test("a failed measurement, byte for byte", () => {
    const file = stdfFile(
      sampleRecord({ steps: [{ readings: [{ name: "abc", value: 2, unit: "V", limits: { max: 1 } }] }] }),
    );
    expect(file.subarray(0, 6).toString("hex")).toBe("0200000a0204");
    // SHA-256 of "abc" starts ba7816bf, which halved is 5d3c0b5f.
    const ptr = "1f00 0f0a 5f0b3c5d 01 01 80 c8 00000040 03616263 00 4e 000000 00000000 0000803f 0156";
    expect(file.toString("hex")).toContain(ptr.replaceAll(" ", ""));
  });

  test("a whole run decodes, in the order that the specification asks", () => {
    const records = decode(stdfFile(storeFullRun(scratchFolder(), { serial: "KBµ" }).record));
    expect(records.map(([name]) => name).join(" ")).toBe(
      `FAR MIR PIR ${"PTR ".repeat(7)}PRR HBR SBR PCR MRR`,
    );
    expect(records[10]).toEqual([
      "PRR",
      1,
      1,
      8,
      7,
      2,
      2,
      32768,
      32768,
      7000,
      "KB\\u00b5",
      "Not a compliance test.",
      "",
    ]);
    expect(records[11]).toEqual(["HBR", 255, 0, 2, 1, "F", "fail"]);
    expect(records[14][1] - records[1][2]).toBe(7);
  });

  test("a bench error is an abnormal end, and a long serial number is cut", () => {
    const records = decode(
      stdfFile(sampleRecord({ serial: "x".repeat(300), steps: [{ readings: [idleCurrent(null)] }] })),
    );
    const [ptr, prr] = records.slice(3);
    expect([ptr[4], prr[3], prr[5], prr[10].length]).toEqual([0x42, 0x0c, 3, 255]);
  });
});
