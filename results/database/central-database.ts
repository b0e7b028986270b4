import { parseRecord } from "../read-record.js";
import type { RunOutcome, RunRecord } from "../record.js";
import { readState } from "./migrations.js";
import { openPostgres } from "./postgres.js";
import { digestOf, RunWriter } from "./run-writer.js";
import { keyText } from "./sql.js";
import { SqlQueries } from "./sql-queries.js";

export const DATABASE_URL_VARIABLE = "HIDBENCH_DATABASE_URL";

/** `present`: it had arrived before. `conflict`: another record has its id, and stays. */
export type Arrival = "stored" | "present" | "conflict";

/** The PostgreSQL database that many stations share. While it is down, every call throws `storage.unreachable`. */
export class CentralDatabase extends SqlQueries {
  /** Does not connect yet. */
  static async open(url: string): Promise<CentralDatabase> {
    return new CentralDatabase(await openPostgres(url));
  }

  /** Tells this database from any other, whatever its address. */
  async identity(): Promise<string> {
    return (await readState(this.database, "identity")) ?? "";
  }

  async record(id: string): Promise<RunRecord | undefined> {
    const [row] = await this.database.rows<[string]>(
      "SELECT record::text FROM hidbench_records WHERE id = ?",
      [keyText(id)],
    );
    return row && parseRecord(row[0], `The database's run ${id}`);
  }

  /** All or none. Offering a record again changes nothing, which makes a lost reply harmless. */
  receive(records: readonly RunRecord[]): Promise<Arrival[]> {
    return this.database.write(async (sql) => {
      const writer = new RunWriter(sql);
      const arrivals: Arrival[] = [];
      for (const record of records) {
        const id = keyText(record.id);
        const [held] = await sql.rows<HeldRun>(
          "SELECT digest, outcome, duration_seconds FROM hidbench_runs WHERE id = ?",
          [id],
        );
        const arrival = held ? arrivalOver(held, record) : "stored";
        arrivals.push(arrival);
        if (arrival !== "stored") continue;
        await writer.put(record);
        await sql.rows(
          "INSERT INTO hidbench_records VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET record = excluded.record",
          [id, JSON.stringify(record)],
        );
      }
      return arrivals;
    });
  }

  protected async catchUp(): Promise<void> {
    // Stations push their runs, so there is nothing to fetch.
  }
}

type HeldRun = [digest: string, outcome: RunOutcome, durationSeconds: number];

/** A run that was cut short may be resumed, and then goes on for longer. A verdict is never replaced. */
function arrivalOver([digest, outcome, durationSeconds]: HeldRun, record: RunRecord): Arrival {
  const cutShort = (ending: RunOutcome): boolean => ending === "aborted" || ending === "error";
  if (digest === digestOf(record)) return "present";
  if (cutShort(outcome) && record.durationSeconds >= durationSeconds) return "stored";
  return cutShort(record.outcome) && record.durationSeconds <= durationSeconds ? "present" : "conflict";
}
