import { join } from "node:path";
import { reasonFor } from "../errors.js";
import { readRecord } from "../read-record.js";
import type { RunRecord } from "../record.js";
import type { CentralDatabase } from "./central-database.js";
import type { ResultsIndex } from "./results-index.js";
import { digestOf } from "./run-writer.js";

const RECORDS_PER_TRANSACTION = 25;

export interface SyncReport {
  readonly stored: number;
  readonly alreadyThere: number;
  /** Why each record that stays behind could not be sent. */
  readonly problems: readonly string[];
}

/**
 * Sends what the central database lacks. The run folders are the queue: a record is ticked off only after
 * its transaction has committed, so if this throws, or the process dies, calling it again loses and doubles nothing.
 */
export async function syncResults(index: ResultsIndex, central: CentralDatabase): Promise<SyncReport> {
  const identity = await central.identity();
  const names = await index.unsynced(identity);
  const report = { stored: 0, alreadyThere: 0, problems: await index.unreadable() };
  for (let start = 0; start < names.length; start += RECORDS_PER_TRANSACTION) {
    const batch: { name: string; record: RunRecord }[] = [];
    for (const name of names.slice(start, start + RECORDS_PER_TRANSACTION)) {
      try {
        batch.push({ name, record: readRecord(join(index.outDirectory, name)) });
      } catch (error) {
        report.problems.push(reasonFor(error));
      }
    }
    const arrivals = await central.receive(batch.map(({ record }) => record));
    const sent: { name: string; digest: string }[] = [];
    for (const [at, { name, record }] of batch.entries()) {
      if (arrivals[at] === "conflict") {
        report.problems.push(
          `${name} differs from the record that the database holds under the id ${record.id}`,
        );
        continue;
      }
      report[arrivals[at] === "stored" ? "stored" : "alreadyThere"]++;
      sent.push({ name, digest: digestOf(record) });
    }
    await index.markSynced(identity, sent);
  }
  return report;
}
