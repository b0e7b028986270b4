import fc from "fast-check";
import { zipSync } from "fflate";
import { afterAll, describe, expect, it } from "vitest";
import { CURRENT_EXPORTS } from "../fixtures/exports.test-support.js";
import { ppk2Archive } from "../fixtures/ppk2-archive.test-support.js";
import { scratchFiles } from "../fixtures/scratch-files.test-support.js";
import { openCurrentFile } from "./open-current-file.js";

const { save } = scratchFiles(afterAll);
const rounded = (value) => Number(value.toPrecision(12));

async function read(content, options) {
  const file = await openCurrentFile(save(content), options);
  const ms = [];
  const mA = [];
  const result = await file.read(({ timesMs, amps }) => {
    ms.push(...timesMs.map(rounded));
    mA.push(...amps.map((value) => rounded(value * 1000)));
  });
  return { ms, mA, ...result };
}

const USUAL = { ms: [0, 500, 1000], mA: [1, 3, 8], timed: true };
const HEADER = "time (s),current (mA)\n";
const PLAIN = `${HEADER}0,1\n0.5,3\n1,8\n`;

describe("current tables", () => {
  it.each(Object.entries(CURRENT_EXPORTS))("reads %s", async (_, text) => {
    expect(await read(text)).toMatchObject(USUAL);
  });

  it.each([
    ["UTF-16", Buffer.from(`\ufeff${PLAIN.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["Windows-1252", Buffer.from("t (s),I (\xb5A)\n0,1000\n0.5,3000\n1,8000", "latin1")],
    ["CR alone", PLAIN.replaceAll("\n", "\r")],
    ["CR CR LF", PLAIN.replaceAll("\n", "\r\r\n")],
    ["blank rows and a repeated header", `${HEADER}0,1\n\n,\n${HEADER}0.5,3\n1,8\n`],
    ["a padded title", `Keyboard 7,\n2024,\n,\n${PLAIN}`],
  ])("reads a file with %s", async (_, content) => {
    expect(await read(content)).toEqual({ ...USUAL, warnings: [] });
  });

  it.each([
    ["0 1\n500 3\n1000 8\n", { timeUnit: "ms", currentUnit: "mA" }],
    ["1\n3\n8\n", { intervalMs: 500, currentUnit: "mA" }],
    ["x-axis,1\nsecond,Volt\n0,0.01\n0.5,0.03\n1,0.08\n", { shuntOhms: 10 }],
    ["t (s),USB (mA),Battery (mA)\n0,9,1\n0.5,9,3\n1,9,8\n", { column: "battery" }],
    ["ms\tuA\n0\t1,000\n500\t3,000\n1000\t8,000\n", { decimal: "." }],
  ])("settles %j by %j", async (text, options) => {
    await expect(read(text).then(({ mA }) => expect(mA).toEqual(USUAL.mA))).rejects.toThrow();
    expect(await read(text, options)).toMatchObject(USUAL);
  });

  it.each([
    ["time,current (mA)\n0,1\n1,2\n", /"time" has no unit. Give it with --time-unit/],
    ["time (s),current\n0,1\n1,2\n", /"current" has no unit. Give it with --current-unit/],
    ["time (s),voltage (V)\n0,1\n1,2\n", /no column is marked as a current.*--shunt/],
    [`${HEADER}0,1\n1,2x\n2,3\n`, /:3: "2x" in column "current \(mA\)" is in "x"/],
    [`${HEADER}0,oops\n1,2\n2,3\n`, /:2: "oops" .* is not a number/],
    [`${HEADER}about 0,1\n1,2\n2,3\n`, /:2: "about 0" .* is not a number/],
    [`${HEADER}0.0,1\n1.0,2,5\n2.0,3\n`, /:3: this row has 3 cells/],
    [`${HEADER}0,0,1,5\n0,5,2,5\n`, /:2: .*decimal commas are used between commas/],
    [`${HEADER}0,1\n1,2\n2,3 V\n`, /:4: "3 V" .* is in "V", not mA/],
    ["date,mA\n01/02/2024 10:00,1\n03/02/2024 10:00,1\n", /:3: .* day or its month first/],
    [`${HEADER}0,1\n\x01\x02\n`, /binary file/],
    [`${HEADER}${"1".repeat(1_100_000)}`, /a line is longer than the limit/],
    ["\n\n", /is empty/],
  ])("refuses case %#", async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  it("refuses a flag that contradicts the file", async () => {
    await expect(read(PLAIN, { currentUnit: "uA" })).rejects.toThrow("is in mA, but --current-unit says uA");
  });

  it.each([
    [`${PLAIN}Total,12\n`, "Line 5 is not a reading"],
    [`${PLAIN}1.5`, "ends in the middle of line 5"],
    ["s,A\n0,1e-03\n0.5,3e-03\n1,8e-03\n1.5,2e-0", "ends in the middle of line 5"],
    [`${HEADER}1,1\n0.5,3\n0,8\n`, "The newest row is first"],
    [`${HEADER}0,1\n0.2,\n0.5,3\n1,8\n`, "empty current cell (1)"],
  ])("gives what %j holds, with a warning", async (text, warning) => {
    expect(await read(text)).toEqual({ ...USUAL, warnings: [expect.stringContaining(warning)] });
  });

  it("marks overloads as lost, and trusts no time that restarts", async () => {
    expect((await read(`${HEADER}0,1\n1,+9.9E+37\n2,NaN\n3,2\n`)).mA).toEqual([1, Number.NaN, Number.NaN, 2]);
    expect(await read(`${PLAIN}0,1\n0.5,1\n`)).toMatchObject({ mA: [1, 3, 8, 1, 1], timed: false });
  });

  it("loses no row, and counts lines, across the blocks of a long file", async () => {
    const rows = Array.from({ length: 30_000 }, (_, index) => `${index},${index}.0\r\n`).join("");
    const { mA } = await read(HEADER + rows);
    expect([mA.length, mA.every((value, index) => value === index)]).toEqual([30_000, true]);
    await expect(read(`${HEADER}${rows}5,?\r\n6,1\r\n`)).rejects.toThrow(":30002:");
  });

  it("parses numbers from bytes as Number does from text", async () => {
    const spelt = fc
      .tuple(fc.double({ min: -1e6, max: 1e6, noNaN: true }), fc.nat(18), fc.boolean())
      .map(([value, digits, fixed]) => (fixed ? value.toFixed(digits) : value.toExponential(digits)));
    const cells = fc.sample(spelt, { seed: 1, numRuns: 1500 });
    const file = await openCurrentFile(save(`s,A\n${cells.map((cell, row) => `${row},${cell}\n`).join("")}`));
    const values = [];
    await file.read(({ amps }) => values.push(...amps));
    const isWrong = (cell, row) => !(Math.abs(values[row] - Number(cell)) <= Math.abs(Number(cell)) * 1e-15);
    expect(cells.filter(isWrong)).toEqual([]);
  });
});

describe("Power Profiler recordings", () => {
  it("reads microamperes at the stated rate", async () => {
    expect(await read(ppk2Archive([1000, 3000, 8000]))).toEqual({ ...USUAL, warnings: [] });
  });

  it("keeps samples whole across the pieces of the stream", async () => {
    const { ms, mA } = await read(
      ppk2Archive(
        Array.from({ length: 20_000 }, (_, index) => index * 500),
        1000,
      ),
    );
    expect([ms.at(-1), mA.every((value, index) => value === index / 2)]).toEqual([19_999, true]);
  });

  it("refuses a damaged, foreign or oversized archive", async () => {
    const flipped = ppk2Archive([1, 2, 3], 2, 0);
    flipped[flipped.indexOf("session.raw") + 12] ^= 1;
    await expect(read(flipped)).rejects.toThrow("checksum of session.raw is wrong");
    await expect(read(ppk2Archive([1]).subarray(0, 100))).rejects.toThrow("damaged or cut short");
    await expect(read(ppk2Archive([1], 0))).rejects.toThrow("no usable samplesPerSecond");
    await expect(read(zipSync({ "xl/workbook.xml": new Uint8Array(1) }))).rejects.toThrow("save it as CSV");

    const members = Array.from({ length: 101 }, (_, index) => [`m${index}`, new Uint8Array(0)]);
    await expect(read(zipSync(Object.fromEntries(members)))).rejects.toThrow("the limit is 100");
    const bomb = ppk2Archive([1]);
    bomb.writeUInt32LE(4e9, bomb.lastIndexOf("PK\x01\x02") + 24);
    await expect(read(bomb)).rejects.toThrow("unpacks to 4000000000 bytes");
  });
});
