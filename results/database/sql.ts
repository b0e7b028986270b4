import { createHash } from "node:crypto";

export type SqlValue = string | number | null;

/** What SQLite and PostgreSQL have in common. Parameters are written `?`, and rows come as arrays. */
export interface Sql {
  rows<Row extends SqlValue[]>(text: string, parameters?: readonly SqlValue[]): Promise<Row[]>;
}

export interface Database extends Sql {
  /** Writers take turns, across processes too, so `work` may read before it writes. */
  write<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

/** Three such texts fit in one entry of a PostgreSQL index. */
const MAX_KEY_LENGTH = 200;
const ROWS_PER_INSERT = 100;

/** Text as it is stored and looked up. PostgreSQL refuses NUL, and long text in an index. */
export function keyText(text: string): string {
  const hash = (): string => createHash("sha256").update(text).digest("hex").slice(0, 16);
  const short = text.length > MAX_KEY_LENGTH ? `${text.slice(0, MAX_KEY_LENGTH - 17)}…${hash()}` : text;
  return short.replaceAll("\0", "\\x00").replace(/\p{Cs}/gu, "\ufffd");
}

/** `target` is a table with its column list. */
export async function insertRows(
  sql: Sql,
  target: string,
  rows: readonly (readonly SqlValue[])[],
): Promise<void> {
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
    const some = rows.slice(start, start + ROWS_PER_INSERT);
    const places = some.map((row) => `(${"?,".repeat(row.length - 1)}?)`).join(",");
    await sql.rows(`INSERT INTO ${target} VALUES ${places}`, some.flat());
  }
}

/** Joins with AND the conditions whose value is given. Each condition has one `?`. */
export function allOf(conditions: Readonly<Record<string, SqlValue | undefined>>): [string, SqlValue[]] {
  const given = Object.entries(conditions).filter(
    (entry): entry is [string, SqlValue] => entry[1] !== undefined,
  );
  return [
    given.map(([condition]) => condition).join(" AND ") || "1 = 1",
    given.map(([, value]) => (typeof value === "string" ? keyText(value) : value)),
  ];
}
