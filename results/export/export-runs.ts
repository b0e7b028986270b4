import { statSync } from "node:fs";
import { dirname } from "node:path";
import { ResultsError } from "../errors.js";
import { readRecord } from "../read-record.js";
import { renderReport } from "../report/write-report.js";
import { csvTable } from "./csv.js";
import { junitXml } from "./junit.js";
import { openHtfJson } from "./openhtf.js";
import { stdfFile } from "./stdf.js";

export type ExportFormat = "junit" | "openhtf" | "stdf" | "csv" | "html";

/** `runs` are run folders or record files. Only JUnit and CSV hold more than one. */
export function exportRuns(runs: readonly string[], format: ExportFormat): string | Buffer {
  if (format === "junit") return junitXml(runs.map(readRecord));
  if (format === "csv") return csvTable(runs.map(readRecord));
  const [run] = runs;
  if (run === undefined || runs.length > 1) {
    throw new ResultsError(
      "input.invalid",
      `The ${format} format holds one run, and ${runs.length} were given`,
    );
  }
  const record = readRecord(run);
  const folderPath = statSync(run).isDirectory() ? run : dirname(run);
  if (format === "stdf") return stdfFile(record);
  return format === "html" ? renderReport(record, folderPath) : openHtfJson(record, folderPath);
}
