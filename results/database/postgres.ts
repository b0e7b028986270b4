import type pg from "pg";
import { ResultsError, reasonFor, systemCode } from "../errors.js";
import { migrate } from "./migrations.js";
import type { Database, Sql, SqlValue } from "./sql.js";

const CONNECT_TIMEOUT_MS = 5000;
const QUERY_TIMEOUT_MS = 60_000;
/** Any number will do, so long as every station uses it: "hidb" in ASCII. */
const WRITER_LOCK = 0x68696462;
/** SQLSTATE classes 08 and 57P: a failed connection, or a server that is starting or stopping. */
const SERVER_AWAY = /^(08|57P|53300)/;

/** It connects at first use, and again after any outage, so a station can start while the server is down. */
export async function openPostgres(url: string): Promise<Database> {
  // The URL may hold a password, so no message repeats it.
  if (!/^postgres(ql)?:\/\//.test(url)) {
    throw new ResultsError(
      "input.invalid",
      "The database URL must look like postgres://USER:PASSWORD@HOST/DATABASE",
    );
  }
  const { Pool, DatabaseError, TypeOverrides, types } = (await import("pg")).default;
  const numbers = new TypeOverrides();
  for (const type of [types.builtins.INT8, types.builtins.NUMERIC]) numbers.setTypeParser(type, Number);
  const pool = new Pool({
    connectionString: url,
    application_name: "hidbench",
    max: 4,
    keepAlive: true,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    types: numbers,
  });
  // A connection that breaks between queries is dropped by the pool, or fails its next query.
  pool.on("error", () => undefined);
  pool.on("connect", (client) => client.on("error", () => undefined));

  const translated = (cause: unknown): never => {
    if (systemCode(cause) === "ERR_INVALID_URL" || cause instanceof URIError) {
      throw new ResultsError("input.invalid", "The database URL is malformed. Percent-encode its password");
    }
    throw cause instanceof DatabaseError && !SERVER_AWAY.test(cause.code ?? "")
      ? new ResultsError("storage.failed", `The results database refused: ${cause.message}`, { cause })
      : new ResultsError("storage.unreachable", `Cannot reach the results database: ${reasonFor(cause)}`, {
          cause,
        });
  };
  const sqlOn = (client: pg.Pool | pg.PoolClient): Sql => ({
    async rows<Row extends SqlValue[]>(text: string, parameters: readonly SqlValue[] = []): Promise<Row[]> {
      let count = 0;
      const numbered = text.replaceAll("?", () => `$${++count}`);
      try {
        return (await client.query<Row>({ text: numbered, values: [...parameters], rowMode: "array" })).rows;
      } catch (error) {
        return translated(error);
      }
    },
  });

  return migratedOnUse({
    ...sqlOn(pool),
    async write(work) {
      const client = await (async () => pool.connect())().catch(translated);
      const sql = sqlOn(client);
      let committed = false;
      try {
        await sql.rows("BEGIN ISOLATION LEVEL READ COMMITTED");
        // A station that loses power in mid-write must not keep the others waiting.
        await sql.rows("SET LOCAL idle_in_transaction_session_timeout = '20s'");
        await sql.rows("SELECT pg_advisory_xact_lock(?)", [WRITER_LOCK]);
        const result = await work(sql);
        await sql.rows("COMMIT");
        committed = true;
        return result;
      } finally {
        // Closing the connection rolls back, whatever state it is in.
        client.release(!committed);
      }
    },
    close: () => pool.end(),
  });
}

function migratedOnUse(database: Database): Database {
  let migration: Promise<void> | undefined;
  const migrated = (): Promise<void> => {
    migration ??= migrate(database, "postgres").catch((error: unknown) => {
      migration = undefined;
      throw error;
    });
    return migration;
  };
  return {
    rows: (text, parameters) => migrated().then(() => database.rows(text, parameters)),
    write: (work) => migrated().then(() => database.write(work)),
    close: () => database.close(),
  };
}
