import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { storing } from "../errors.js";
import type { RunRecord } from "../record.js";
import { REPORT_FILE } from "../store/layout.js";
import { renderPage } from "./page.js";
import { equipment, log, traceability } from "./run-details.js";
import { headlines, stepDetails, timeline } from "./steps.js";
import { summary, VERDICTS } from "./summary.js";

export function writeReport(record: RunRecord, folderPath: string): void {
  const path = join(folderPath, REPORT_FILE);
  const page = renderReport(record, folderPath);
  storing(`write ${path}`, () => writeFileSync(path, page));
}

/** One page that needs no other file. Plots' points are read from `folderPath`. */
export function renderReport(record: RunRecord, folderPath: string): string {
  const figures = record.steps
    .flatMap((step) => [step, ...(step.earlierAttempts ?? [])])
    .flatMap((attempt) => attempt.figures ?? []);
  const verdict = `${VERDICTS[record.outcome].word}${record.bench.virtual ? " (virtual)" : ""}`;
  return renderPage({
    title: `${verdict}: ${record.unit.serial}, ${record.scenario}`,
    body: [
      summary(record),
      headlines(record, folderPath),
      timeline(record),
      stepDetails(record, folderPath),
      equipment(record),
      log(record),
      traceability(record),
    ],
    figures,
  });
}
