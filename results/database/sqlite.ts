import type Libsql from "libsql";
import { storageError } from "../errors.js";
import { migrate } from "./migrations.js";
import type { Database, Sql, SqlValue } from "./sql.js";

const MOST_STATEMENTS = 400;

let lastTurn: Promise<unknown> = Promise.resolve();

/**
 * Every connection of this process waits in one queue. A query must not see another caller's unfinished
 * transaction, and waiting for a lock blocks the thread, so that a holder in this process could never let go.
 */
function inTurn<T>(work: () => Promise<T>): Promise<T> {
  const turn = lastTurn.then(work);
  lastTurn = turn.catch(() => undefined);
  return turn;
}

/** Opens or creates the file, and brings its tables up to date. */
export async function openSqlite(path: string): Promise<Database> {
  let database: Sqlite | undefined;
  try {
    const { default: Connection } = await import("libsql");
    const connection = new Connection(path);
    database = new Sqlite(connection, path);
    // The index can be rebuilt, so it need not be synced at every commit.
    const settings = "PRAGMA busy_timeout = 30000; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL";
    await inTurn(async () => connection.exec(settings));
    await migrate(database, "sqlite");
    return database;
  } catch (error) {
    await database?.close();
    throw storageError(`open the index ${path}`, error);
  }
}

class Sqlite implements Database {
  // The library frees a statement only when it is collected, so each is prepared once.
  readonly #statements = new Map<string, (parameters: readonly SqlValue[]) => unknown[]>();
  readonly #direct: Sql = { rows: async (text, parameters) => this.#run(text, parameters) };

  constructor(
    private readonly connection: Libsql.Database,
    private readonly path: string,
  ) {}

  rows<Row extends SqlValue[]>(text: string, parameters?: readonly SqlValue[]): Promise<Row[]> {
    return inTurn(() => this.#direct.rows<Row>(text, parameters));
  }

  write<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    return inTurn(async () => {
      this.#run("BEGIN IMMEDIATE");
      try {
        const result = await work(this.#direct);
        this.#run("COMMIT");
        return result;
      } finally {
        if (this.connection.inTransaction) this.#run("ROLLBACK");
      }
    });
  }

  close(): Promise<void> {
    return inTurn(async () => {
      this.#statements.clear();
      if (this.connection.open) this.connection.close();
    });
  }

  #run<Row>(text: string, parameters: readonly SqlValue[] = []): Row[] {
    try {
      if (!this.connection.open) throw new Error("it has been closed");
      return (this.#statements.get(text) ?? this.#prepare(text))(parameters) as Row[];
    } catch (error) {
      throw storageError(`use the index ${this.path}`, error);
    }
  }

  #prepare(text: string): (parameters: readonly SqlValue[]) => unknown[] {
    const statement = this.connection.prepare(text);
    const reads = statement.reader;
    if (reads) statement.raw();
    const run = (parameters: readonly SqlValue[]): unknown[] => {
      if (reads) return statement.all(parameters);
      statement.run(parameters);
      return [];
    };
    if (this.#statements.size >= MOST_STATEMENTS) this.#statements.clear();
    this.#statements.set(text, run);
    return run;
  }
}
