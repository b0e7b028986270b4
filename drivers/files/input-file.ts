import { closeSync, openSync, readSync, statSync } from "node:fs";
import { codeOf, InputError, messageOf } from "../errors.js";
import { printable } from "./problems.js";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EBUSY: "another program has locked it",
};

/** An ordinary file, open for reading at any position. */
export interface InputFile {
  readonly path: string;
  readonly size: number;
  /** Fills as much of `target` as the file allows, and returns the number of bytes. */
  readInto(target: Uint8Array, position: number): number;
  /** Shorter than `length` at the end of the file. */
  read(position: number, length: number): Buffer;
  close(): void;
}

/** `what` names the file's role in messages, such as "bench file". */
export function openInputFile(path: string, what: string): InputFile {
  const unreadable = (reason: string, cause?: unknown): InputError =>
    new InputError("input.unreadable", printable(`Cannot read the ${what} ${path}: ${reason}.`), { cause });

  function attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw unreadable(REASONS[codeOf(error) ?? ""] ?? messageOf(error), error);
    }
  }

  // Looked at before it is opened, because opening a named pipe waits for a writer.
  const stats = attempt(() => statSync(path));
  if (stats.isDirectory()) throw unreadable("it is a folder");
  if (!stats.isFile()) throw unreadable("it is a pipe or a device. Save its content to a file first");
  const descriptor = attempt(() => openSync(path, "r"));

  function readInto(target: Uint8Array, position: number): number {
    let filled = 0;
    while (filled < target.length) {
      const count = attempt(() =>
        readSync(descriptor, target, filled, target.length - filled, position + filled),
      );
      if (count === 0) break;
      filled += count;
    }
    return filled;
  }

  return {
    path,
    size: stats.size,
    readInto,
    read(position, length) {
      const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, stats.size - position)));
      return bytes.subarray(0, readInto(bytes, position));
    },
    close: () => closeSync(descriptor),
  };
}
