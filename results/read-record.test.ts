import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import * as z from "zod";
import { storeFullRun } from "./fixtures/full-run.test-support.js";
import { scratchFolder } from "./fixtures/scratch-folder.test-support.js";
import { readRecord } from "./read-record.js";
import { recordSchema } from "./record-schema.js";

// Never regenerate this file: it stands for the records that users already have.
const FORMAT_1 = fileURLToPath(new URL("./fixtures/format-1.json", import.meta.url));
const SCHEMA = new URL("../docs/schemas/record.schema.json", import.meta.url);
const text = readFileSync(FORMAT_1, "utf8");

function saved(data) {
  const path = join(scratchFolder(), "record.json");
  writeFileSync(path, data);
  return path;
}

test("a record of format 1 is read whole", () => {
  expect(readRecord(FORMAT_1)).toEqual(JSON.parse(text));
});

// test/support/write-record-schema.ts writes it anew.
test("the published JSON Schema is the one that records are read with", () => {
  expect(JSON.parse(readFileSync(SCHEMA, "utf8"))).toEqual(z.toJSONSchema(recordSchema));
});

test("another validator takes old and new records by the published schema, and refuses a bad one", () => {
  const valid = new Ajv2020({ validateFormats: false, strict: false }).compile(
    JSON.parse(readFileSync(SCHEMA, "utf8")),
  );
  const fresh = JSON.parse(JSON.stringify(storeFullRun(scratchFolder()).record));
  expect([JSON.parse(text), fresh, { ...fresh, outcome: "ok" }].map((each) => valid(each))).toEqual([
    true,
    true,
    false,
  ]);
});

test.each([
  ["a byte order mark", Buffer.from(`\ufeff${text}`)],
  ["a local offset", text.replace("2026-03-02T08:00:00.000Z", "2026-03-02T13:30:00+05:30")],
  ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
])("a record saved with %s is the same record", (_, bytes) => {
  expect(readRecord(saved(bytes))).toEqual(JSON.parse(text));
});

test.each([
  ['{"format": 2}', "input.newer-format", /record format 2/],
  ["", "input.invalid", /is not JSON/],
  [text.replace("2026-03-02T08:00:00.000Z", "soon"), "input.invalid", /startedAt/],
  ["null", "input.invalid", /not a run record/],
  [
    text.replace('"outcome": "marginal"', '"outcome": "fine"'),
    "input.invalid",
    /steps\.1\.measurements\.0\.outcome/,
  ],
  [text.replace(/"file": "/, '"file": "../'), "input.invalid", /must name a file in the run's folder/],
])("bad input %# is refused with its cause", (data, code, message) => {
  expect(() => readRecord(saved(data))).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(message) }),
  );
});
