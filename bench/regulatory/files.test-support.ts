import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** A file that lasts as long as the test. */
export function fileWith(content: string | Uint8Array, name = "table.csv"): string {
  const folder = mkdtempSync(join(tmpdir(), "hidbench-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
