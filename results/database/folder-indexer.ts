import { existsSync, readdirSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { reasonFor } from "../errors.js";
import { readRecord } from "../read-record.js";
import type { RunRecord } from "../record.js";
import { withFile } from "../store/files.js";
import { changeLogPath, RECORD_FILE } from "../store/layout.js";
import { readState, writeState } from "./migrations.js";
import { RunWriter } from "./run-writer.js";
import { type Database, keyText, type Sql } from "./sql.js";

const RUNS_PER_TRANSACTION = 200;
const NOTICEABLE_BACKLOG = 2000;

/**
 * Brings the index up to date with the run folders. A quick pass follows the change log, which names every run
 * that hidbench recorded here. A full pass also finds the folders that were copied in or deleted.
 */
export async function indexFolders(
  database: Database,
  outDirectory: string,
  depth: "quick" | "full",
  onBacklog?: (runs: number) => void,
): Promise<void> {
  const seenBytes = Number((await readState(database, "change log bytes")) ?? Number.NaN);
  const log = readChangeLog(outDirectory, seenBytes);
  const stale = new Set(log.names);
  const state: [string, string][] = log.bytes === seenBytes ? [] : [["change log bytes", String(log.bytes)]];

  if (depth === "full") {
    const waiting = await database.rows<[string]>("SELECT name FROM hidbench_folders WHERE run_id IS NULL");
    for (const [name] of waiting) if (!isUnfinished(join(outDirectory, name))) stale.add(name);
    const { mtimeMs } = statSync(outDirectory);
    if ((await readState(database, "listed at")) !== String(mtimeMs)) {
      if (hasSettled(mtimeMs)) state.push(["listed at", String(mtimeMs)]);
      for (const name of await addedOrRemoved(database, outDirectory)) stale.add(name);
    }
  }

  const names = [...stale];
  if (names.length >= NOTICEABLE_BACKLOG) onBacklog?.(names.length);
  for (let start = 0; start < names.length; start += RUNS_PER_TRANSACTION) {
    await database.write(async (sql) => {
      const writer = new RunWriter(sql);
      for (const name of names.slice(start, start + RUNS_PER_TRANSACTION)) {
        await indexFolder(sql, writer, outDirectory, name);
      }
    });
    await nextTurn();
  }
  for (const [name, value] of state) await writeState(database, name, value);
}

/** File times tick every few milliseconds, or every 2 s on FAT. Within a tick, a folder can change unseen. */
function hasSettled(mtimeMs: number): boolean {
  return Math.abs(Date.now() - mtimeMs) > (mtimeMs % 1000 === 0 ? 2500 : 50);
}

function isUnfinished(folderPath: string): boolean {
  return existsSync(folderPath) && !existsSync(join(folderPath, RECORD_FILE));
}

/** A new index, which has seen no byte, reads every folder anyway and starts at the log's end. */
function readChangeLog(outDirectory: string, seenBytes: number): { names: string[]; bytes: number } {
  const path = changeLogPath(outDirectory);
  const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  if (Number.isNaN(seenBytes) || size === seenBytes || size === 0) return { names: [], bytes: size };
  const from = size < seenBytes ? 0 : seenBytes;
  const added = Buffer.alloc(size - from);
  withFile(path, "r", (file) => readSync(file, added, 0, added.length, from));
  const whole = added.lastIndexOf("\n") + 1;
  const names = added.toString("utf8", 0, whole).split("\n");
  return { names: names.filter((name) => /^[^./\0][^/\0]*$/.test(name)), bytes: from + whole };
}

async function addedOrRemoved(sql: Sql, outDirectory: string): Promise<string[]> {
  // One text is several times faster to fetch than 100,000 rows, and no file name holds a slash.
  const [row] = await sql.rows<[string | null]>("SELECT group_concat(name, '/') FROM hidbench_folders");
  const known = new Set(row?.[0]?.split("/"));
  const added = readdirSync(outDirectory).filter((name) => !name.startsWith(".") && !known.delete(name));
  return [...known, ...added];
}

async function indexFolder(sql: Sql, writer: RunWriter, outDirectory: string, name: string): Promise<void> {
  const path = join(outDirectory, name);
  let record: RunRecord | undefined;
  let problem: string | null = null;
  try {
    if (existsSync(join(path, RECORD_FILE))) record = readRecord(path);
  } catch (error) {
    problem = reasonFor(error);
  }
  const id = record ? keyText(record.id) : null;
  const [[oldId] = [null]] = await sql.rows<[string | null]>(
    "DELETE FROM hidbench_folders WHERE name = ? RETURNING run_id",
    [name],
  );
  if (record || existsSync(path)) {
    await sql.rows("INSERT INTO hidbench_folders (name, run_id, problem) VALUES (?, ?, ?)", [
      name,
      id,
      problem,
    ]);
  }
  if (record) await writer.put(record);
  if (oldId === null || oldId === id) return;
  // A copy of the folder under another name keeps the run alive.
  const copies = await sql.rows("SELECT 1 FROM hidbench_folders WHERE run_id = ?", [oldId]);
  if (copies.length === 0) await writer.remove(oldId);
}
