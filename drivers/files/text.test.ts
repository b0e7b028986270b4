import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { scratchFiles } from "./fixtures/scratch-files.test-support.js";
import { readTextFile } from "./text.js";

const { folder, save } = scratchFiles(afterAll);
const read = (path) => readTextFile(path, { maxBytes: 100, what: "bench file" });
const TEXT = "max: 60 µA\nname: “line”\n";

describe("readTextFile", () => {
  it.each([
    ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
    ["UTF-16 LE with a mark", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
    ["UTF-16 LE", Buffer.from(TEXT, "utf16le")],
    ["UTF-16 BE", Buffer.from(TEXT, "utf16le").swap16()],
    ["Windows-1252", Buffer.from("max: 60 \xb5A\nname: \x93line\x94\n", "latin1")],
    ["UTF-8 edited as Windows-1252", Buffer.from("max: 60 \xc2\xb5A\nname: \x93line\x94\n", "latin1")],
    ["CR LF, CR and a DOS end mark", "max: 60 µA\r\nname: “line”\r\x1a"],
  ])("reads %s", (_, content) => {
    expect(read(save(content)).text).toBe(TEXT);
  });

  it("hashes the bytes on disk", () => {
    expect(read(save("abc")).sha256).toMatch(/^ba7816bf8f01cfea/);
  });

  it("names the cause of a refusal", () => {
    expect(() => read(join(folder, "absent"))).toThrow(/bench file .*absent: there is no such file/);
    expect(() => read(folder)).toThrow("it is a folder");
    expect(() => read(save("x".repeat(101)))).toThrow("has 101 bytes, and the limit is 100");
    expect(() => read(save("PK\x03\x04"))).toThrow("a zip archive or a spreadsheet");
    expect(() => read(save("\x7fELF\x02\x01"))).toThrow("a binary file");
  });
});
