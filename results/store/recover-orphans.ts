import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { ResultsError, storing } from "../errors.js";
import type { RunRecord } from "../record.js";
import { RecordBuilder } from "../record-builder.js";
import { readJournal } from "./journal.js";
import { JOURNAL_FILE, RECORD_FILE } from "./layout.js";
import { writeRecord } from "./run-folder.js";
import { claimRun, markedRuns } from "./run-markers.js";

/**
 * Gives each run whose process has died an `aborted` record, with every measurement that it took.
 * A run that cannot be recovered now (a full or read-only disk) keeps its marker for a later process.
 */
export function recoverOrphans(outDirectory: string): RunRecord[] {
  const recovered: RunRecord[] = [];
  for (const [run, generations] of storing(`read ${outDirectory}`, () => markedRuns(outDirectory))) {
    try {
      const record = storing(`recover ${run}`, () => {
        const release = claimRun(outDirectory, run, generations);
        const written = recover(join(outDirectory, run));
        release();
        return written;
      });
      if (record) recovered.push(record);
    } catch (error) {
      if (!(error instanceof ResultsError)) throw error;
    }
  }
  return recovered;
}

function recover(folderPath: string): RunRecord | undefined {
  if (!existsSync(folderPath) || existsSync(join(folderPath, RECORD_FILE))) return undefined;
  if (readdirSync(folderPath).every((name) => statSync(join(folderPath, name)).size === 0)) {
    // It died before its first event: there is no unit to report on.
    rmSync(folderPath, { recursive: true });
    return undefined;
  }
  if (!existsSync(join(folderPath, JOURNAL_FILE))) return undefined;
  const { events, damagedLines } = readJournal(folderPath);
  if (events[0]?.type !== "run-started") return undefined;

  const builder = new RecordBuilder();
  let lost = damagedLines.length;
  for (const event of events) {
    try {
      builder.apply(event);
    } catch {
      lost++;
    }
  }
  const abort = (code: string, message: string): void =>
    builder.apply({ type: "aborted", atSeconds: 0, problem: { code, message } });
  abort("run.orphaned", "The process died before it wrote a record; this one was recovered from the journal");
  if (lost > 0) abort("run.journal-damaged", `${lost} of the journal's lines could not be used`);
  const record = builder.record();
  writeRecord(folderPath, record);
  return record;
}
