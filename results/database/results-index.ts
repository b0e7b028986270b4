import { mkdirSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { ResultsError, storageError, systemCode } from "../errors.js";
import { readRecord } from "../read-record.js";
import type { RunRecord } from "../record.js";
import { housekeepingPath } from "../store/layout.js";
import { recoverOrphans } from "../store/recover-orphans.js";
import { indexFolders } from "./folder-indexer.js";
import { type Database, keyText } from "./sql.js";
import { SqlQueries } from "./sql-queries.js";
import { openSqlite } from "./sqlite.js";

const DAMAGED = /NOTADB|CORRUPT/;
const READ_ONLY = /EACCES|EPERM|EROFS|READONLY|CANTOPEN/;
const TABLES = ["folders", "values", "failures", "units", "series", "runs"];

export interface IndexOptions {
  /** Read every run again, not only those that the index has not seen. */
  readonly rebuild?: boolean;
  /** Called before reading so many runs that it will take seconds. */
  readonly onBacklog?: (runs: number) => void;
}

/** Queries over one results folder. The run folders are the truth; the index only makes asking fast. */
export class ResultsIndex extends SqlQueries {
  #lastCatchUp: Promise<unknown> = Promise.resolve();

  private constructor(
    database: Database,
    readonly outDirectory: string,
    private readonly onBacklog: IndexOptions["onBacklog"],
  ) {
    super(database);
  }

  /** Recovers orphaned runs, then reads the runs that the index has not seen. */
  static async open(outDirectory: string, { rebuild, onBacklog }: IndexOptions = {}): Promise<ResultsIndex> {
    if (!isFolder(outDirectory))
      throw new ResultsError("input.unreadable", `There is no results folder at ${outDirectory}`);
    recoverOrphans(outDirectory);
    const path = housekeepingPath(outDirectory, "index.sqlite");
    const openAt = async (file: string): Promise<ResultsIndex> => {
      const index = new ResultsIndex(await openSqlite(file), resolve(outDirectory), onBacklog);
      try {
        if (rebuild) await index.#forgetAll();
        await index.catchUp("full");
        return index;
      } catch (error) {
        await index.close();
        throw error;
      }
    };
    try {
      mkdirSync(housekeepingPath(outDirectory), { recursive: true });
      return await openAt(path);
    } catch (error) {
      const cause = error instanceof ResultsError ? error.cause : error;
      // The library gives no code when it cannot open a file.
      const symptom = String(systemCode(cause) || (String(cause).includes("Unable to open") && "CANTOPEN"));
      if (READ_ONLY.test(symptom)) return openAt(":memory:");
      if (!DAMAGED.test(symptom)) throw storageError(`index ${outDirectory}`, error);
      for (const ending of ["", "-wal", "-shm"]) rmSync(path + ending, { force: true });
      return openAt(path);
    }
  }

  async record(id: string): Promise<RunRecord | undefined> {
    const folderPath = await this.folderOf(id);
    return folderPath === undefined ? undefined : readRecord(folderPath);
  }

  async folderOf(id: string): Promise<string | undefined> {
    await this.catchUp("quick");
    const [row] = await this.database.rows<[string]>("SELECT name FROM hidbench_folders WHERE run_id = ?", [
      keyText(id),
    ]);
    return row && join(this.outDirectory, row[0]);
  }

  /** Why each record that is missing from the figures could not be read. */
  async unreadable(): Promise<string[]> {
    const rows = await this.database.rows<[string]>(
      "SELECT problem FROM hidbench_folders WHERE run_id IS NULL AND problem IS NOT NULL ORDER BY name",
    );
    return rows.map(([problem]) => problem);
  }

  /** The names of the folders that the central database with this identity is not known to hold. */
  async unsynced(identity: string): Promise<string[]> {
    await this.catchUp("full");
    const rows = await this.database.rows<[string]>(
      "SELECT name FROM hidbench_folders WHERE +run_id IS NOT NULL AND synced_to IS NOT ? ORDER BY name",
      [identity],
    );
    return rows.map(([name]) => name);
  }

  /** A folder whose record has changed since it was read stays unsynced. */
  async markSynced(identity: string, sent: readonly { name: string; digest: string }[]): Promise<void> {
    await this.database.write(async (sql) => {
      for (const { name, digest } of sent) {
        await sql.rows(
          `UPDATE hidbench_folders SET synced_to = ?
            WHERE name = ? AND (SELECT digest FROM hidbench_runs WHERE id = run_id) = ?`,
          [identity, name, digest],
        );
      }
    });
  }

  override async close(): Promise<void> {
    await this.#lastCatchUp;
    await super.close();
  }

  protected catchUp(depth: "quick" | "full"): Promise<void> {
    const pass = this.#lastCatchUp
      .then(() => indexFolders(this.database, this.outDirectory, depth, this.onBacklog))
      .catch((error: unknown) => {
        throw storageError(`index ${this.outDirectory}`, error);
      });
    this.#lastCatchUp = pass.catch(() => undefined);
    return pass;
  }

  /** In place, because a station may have the same file open. */
  #forgetAll(): Promise<void> {
    return this.database.write(async (sql) => {
      for (const table of TABLES) await sql.rows(`DELETE FROM hidbench_${table}`);
      await sql.rows("DELETE FROM hidbench_state WHERE name <> 'schema'");
    });
  }
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
