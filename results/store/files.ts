import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

/** A reader, or the next boot, finds the old file or the whole new one. */
export function writeAtomically(path: string, data: string | Uint8Array): void {
  const partial = `${path}.${process.pid}.partial`;
  try {
    withFile(partial, "w", (file) => {
      writeFileSync(file, data);
      fsyncSync(file);
    });
    renameSync(partial, path);
  } catch (error) {
    rmSync(partial, { force: true });
    throw error;
  }
  syncDirectory(dirname(path));
}

export function withFile<T>(path: string, flags: string, work: (file: number) => T): T {
  const file = openSync(path, flags);
  try {
    return work(file);
  } finally {
    closeSync(file);
  }
}

function syncDirectory(path: string): void {
  try {
    withFile(path, "r", fsyncSync);
  } catch {
    // Windows and some network file systems cannot sync a folder.
  }
}
