import { ResultsError } from "../errors.js";
import type { Database, Sql } from "./sql.js";

export type Dialect = "sqlite" | "postgres";

/** In order. One that has been released is never edited: add another. */
const MIGRATIONS: readonly ((dialect: Dialect) => string[])[] = [
  (dialect) => {
    const local = dialect === "sqlite";
    const key = local ? "INTEGER PRIMARY KEY" : "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY";
    const run = "run_key BIGINT NOT NULL";
    return [
      // `verdict` is what the run says of the unit, or null; see verdictOf.
      `CREATE TABLE hidbench_runs (key ${key}, id TEXT NOT NULL UNIQUE, digest TEXT NOT NULL,
        is_virtual INTEGER NOT NULL, scenario TEXT NOT NULL, serial TEXT NOT NULL, station TEXT NOT NULL,
        fixture TEXT NOT NULL, operator TEXT NOT NULL, started_ms BIGINT NOT NULL,
        duration_seconds DOUBLE PRECISION NOT NULL, outcome TEXT NOT NULL, verdict TEXT)`,
      "CREATE INDEX hidbench_runs_by_time ON hidbench_runs (is_virtual, started_ms, id)",
      "CREATE INDEX hidbench_runs_by_unit ON hidbench_runs (serial, is_virtual, scenario, started_ms, id)",
      `CREATE TABLE hidbench_units (is_virtual INTEGER NOT NULL, scenario TEXT NOT NULL, serial TEXT NOT NULL,
        first_run_key BIGINT NOT NULL, last_verdict TEXT NOT NULL, PRIMARY KEY (is_virtual, scenario, serial))
        ${local ? "WITHOUT ROWID" : ""}`,
      `CREATE TABLE hidbench_series (key ${key}, is_virtual INTEGER NOT NULL, scenario TEXT NOT NULL,
        name TEXT NOT NULL, unit TEXT NOT NULL, UNIQUE (is_virtual, scenario, name, unit))`,
      // Kept in this order, one measurement's values over time are one stretch of the file.
      `CREATE TABLE hidbench_values (series_key BIGINT NOT NULL, started_ms BIGINT NOT NULL, ${run},
        value DOUBLE PRECISION NOT NULL, min_limit DOUBLE PRECISION, max_limit DOUBLE PRECISION,
        PRIMARY KEY (series_key, started_ms, run_key)) ${local ? "WITHOUT ROWID" : ""}`,
      `CREATE TABLE hidbench_failures (${run}, step TEXT NOT NULL, measurement TEXT NOT NULL)`,
      "CREATE INDEX hidbench_failures_by_run ON hidbench_failures (run_key)",
      ...(local
        ? [
            // A folder with no run_id has no usable record yet. synced_to is the central database's identity.
            "CREATE TABLE hidbench_folders (name TEXT PRIMARY KEY, run_id TEXT, problem TEXT, synced_to TEXT) WITHOUT ROWID",
            "CREATE INDEX hidbench_folders_by_run ON hidbench_folders (run_id)",
          ]
        : [
            "CREATE TABLE hidbench_records (id TEXT PRIMARY KEY, record JSON NOT NULL)",
            "INSERT INTO hidbench_state VALUES ('identity', gen_random_uuid())",
          ]),
    ];
  },
];

export async function readState(sql: Sql, name: string): Promise<string | undefined> {
  const [row] = await sql.rows<[string]>("SELECT value FROM hidbench_state WHERE name = ?", [name]);
  return row?.[0];
}

export async function writeState(sql: Sql, name: string, value: string): Promise<void> {
  const upsert =
    "INSERT INTO hidbench_state VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value";
  await sql.rows(upsert, [name, value]);
}

/** A database that is up to date is only read, so an account that may not write can query it. */
export async function migrate(database: Database, dialect: Dialect): Promise<void> {
  if ((await schemaVersion(database, dialect)) === MIGRATIONS.length) return;
  await database.write(async (sql) => {
    await sql.rows("CREATE TABLE IF NOT EXISTS hidbench_state (name TEXT PRIMARY KEY, value TEXT NOT NULL)");
    for (const migration of MIGRATIONS.slice(await schemaVersion(sql, dialect))) {
      for (const statement of migration(dialect)) await sql.rows(statement);
    }
    await writeState(sql, "schema", String(MIGRATIONS.length));
  });
}

async function schemaVersion(sql: Sql, dialect: Dialect): Promise<number> {
  const tables = await sql.rows(
    dialect === "sqlite"
      ? "SELECT 1 FROM sqlite_schema WHERE name = 'hidbench_state'"
      : "SELECT 1 WHERE to_regclass('hidbench_state') IS NOT NULL",
  );
  const version = tables.length === 0 ? 0 : Number((await readState(sql, "schema")) ?? 0);
  if (version <= MIGRATIONS.length) return version;
  throw new ResultsError(
    "input.newer-format",
    `The results database has schema ${version}, and this hidbench knows ${MIGRATIONS.length}. Update hidbench`,
  );
}
