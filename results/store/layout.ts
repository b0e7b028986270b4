import { join } from "node:path";

export const RECORD_FILE = "record.json";
export const JOURNAL_FILE = "journal.jsonl";
export const CHECKPOINT_FILE = "checkpoint.json";
export const DRAFT_CHECKPOINTS_FILE = "checkpoint-drafts.jsonl";
export const REPORT_FILE = "report.html";

/** Every visible entry of a results folder is a run, so all else lives in one hidden folder. */
export function housekeepingPath(outDirectory: string, ...parts: string[]): string {
  return join(outDirectory, ".hidbench", ...parts);
}

/** Gains a line with a run's folder name whenever its record is written or withdrawn. The index follows it. */
export function changeLogPath(outDirectory: string): string {
  return housekeepingPath(outDirectory, "changes.log");
}

/** A piece of a file name that is safe on every system, whatever the text. It may be empty. */
export function slug(text: string, maxLength = 40): string {
  return text
    .replace(/[^A-Za-z0-9_]+/g, "-")
    .slice(0, maxLength)
    .replace(/^-|-$/g, "");
}
