import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { storing } from "../errors.js";
import type { RunRecord } from "../record.js";
import { REPORT_FILE } from "../store/layout.js";

export function writeReport(record: RunRecord, folderPath: string): void {
  const path = join(folderPath, REPORT_FILE);
  const text = JSON.stringify(record, null, 2).replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  storing(`write ${path}`, () =>
    writeFileSync(path, `<!doctype html><meta charset="utf-8"><pre>${text}</pre>`),
  );
}
