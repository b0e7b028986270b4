import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { ResultsError, reasonFor, systemCode } from "./errors.js";
import { printable } from "./format.js";
import { RECORD_FORMAT, type RunRecord } from "./record.js";
import { recordSchema } from "./record-schema.js";
import { JOURNAL_FILE, RECORD_FILE } from "./store/layout.js";

const MAX_RECORD_MIB = 256;

export function readRecord(folderOrFile: string): RunRecord {
  let path = folderOrFile;
  let bytes: Buffer;
  try {
    if (statSync(path).isDirectory()) path = join(path, RECORD_FILE);
    if (statSync(path).size > MAX_RECORD_MIB * 2 ** 20) {
      throw new ResultsError("input.too-large", `${path} is larger than ${MAX_RECORD_MIB} MiB`);
    }
    bytes = readFileSync(path);
  } catch (error) {
    throw error instanceof ResultsError ? error : unreadable(folderOrFile, path, error);
  }
  return parseRecord(decode(bytes, path), path);
}

/** `source` names where the text came from, for errors. */
export function parseRecord(text: string, source: string): RunRecord {
  let json: { format?: unknown } | null;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new ResultsError("input.invalid", `${source} is not JSON: ${printable(reasonFor(error))}`);
  }
  if (typeof json?.format === "number" && json.format > RECORD_FORMAT) {
    throw new ResultsError(
      "input.newer-format",
      `${source} is in record format ${json.format}, and this hidbench reads format ${RECORD_FORMAT}. Update hidbench`,
    );
  }
  const { data, error } = recordSchema.safeParse(json);
  if (!error) return data;
  const [issue] = error.issues;
  const where = printable(issue?.path.join(".") || "top level");
  throw new ResultsError("input.invalid", `${source} is not a run record: ${where}: ${issue?.message}`);
}

/** Windows PowerShell saves redirected output as UTF-16. The decoder drops a byte order mark. */
function decode(bytes: Buffer, path: string): string {
  try {
    const bigEndian = bytes[0] === 0xfe || bytes[0] === 0;
    const wide = bigEndian || bytes[0] === 0xff || bytes[1] === 0;
    return new TextDecoder(wide ? "utf-16le" : "utf-8", { fatal: true }).decode(
      bigEndian ? bytes.swap16() : bytes,
    );
  } catch {
    throw new ResultsError("input.invalid", `${path} is not UTF-8 or UTF-16 text`);
  }
}

function unreadable(given: string, path: string, cause: unknown): ResultsError {
  let reason = systemCode(cause) === "ENOENT" ? "there is no such file or folder" : reasonFor(cause);
  if (!existsSync(path) && existsSync(join(given, JOURNAL_FILE))) reason = "the run has not ended";
  return new ResultsError("input.unreadable", `Cannot read ${path}: ${reason}`, { cause });
}
