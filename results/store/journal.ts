import { closeSync, ftruncateSync, openSync, readFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { storageError } from "../errors.js";
import type { RunEvent } from "../run-event.js";
import { JOURNAL_FILE } from "./layout.js";

export interface JournalContents {
  readonly events: RunEvent[];
  /** Whole lines that are no event, counted from 1. A last line that was cut short is not among them. */
  readonly damagedLines: number[];
  /** Where the last whole line ends. */
  readonly wholeBytes: number;
}

export function readJournal(folderPath: string): JournalContents {
  const bytes = readFileSync(join(folderPath, JOURNAL_FILE));
  const wholeBytes = bytes.lastIndexOf("\n") + 1;
  const events: RunEvent[] = [];
  const damagedLines: number[] = [];
  for (const [index, line] of bytes.toString("utf8", 0, wholeBytes).split("\n").entries()) {
    if (line.trim() === "") continue;
    const event = parseEvent(line.trim());
    if (event) events.push(event);
    else damagedLines.push(index + 1);
  }
  return { events, damagedLines, wholeBytes };
}

function parseEvent(line: string): RunEvent | undefined {
  try {
    const event = JSON.parse(line) as RunEvent;
    return typeof event.type === "string" && typeof event.atSeconds === "number" ? event : undefined;
  } catch {
    return undefined;
  }
}

/** One unbuffered write for each event: the kernel has it even if the process is killed the next moment. */
export class JournalWriter {
  readonly #path: string;
  readonly #file: number;
  #wholeBytes: number;
  #torn: boolean;

  /** Given `wholeBytes`, it goes on from there in a journal that exists. */
  constructor(folderPath: string, wholeBytes?: number) {
    this.#path = join(folderPath, JOURNAL_FILE);
    this.#file = openSync(this.#path, wholeBytes === undefined ? "wx" : "r+");
    this.#wholeBytes = wholeBytes ?? 0;
    this.#torn = wholeBytes !== undefined;
  }

  append(event: RunEvent): void {
    const line = Buffer.from(`${JSON.stringify(event)}\n`);
    try {
      if (this.#torn) ftruncateSync(this.#file, this.#wholeBytes);
      this.#torn = true;
      for (let written = 0; written < line.length; ) {
        written += writeSync(this.#file, line, written, line.length - written, this.#wholeBytes + written);
      }
      this.#torn = false;
      this.#wholeBytes += line.length;
    } catch (error) {
      throw storageError(`write ${this.#path}`, error);
    }
  }

  close(): void {
    closeSync(this.#file);
  }
}
