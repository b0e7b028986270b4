import { createHash, randomBytes } from "node:crypto";
import {
  appendFileSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { ResultsError, storageError, storing } from "../errors.js";
import { type Attachment, type Figure, RECORD_FORMAT, type RunRecord, type SeriesInput } from "../record.js";
import type { RunEvent } from "../run-event.js";
import { withFile, writeAtomically } from "./files.js";
import { JournalWriter, readJournal } from "./journal.js";
import {
  CHECKPOINT_FILE,
  changeLogPath,
  DRAFT_CHECKPOINTS_FILE,
  JOURNAL_FILE,
  RECORD_FILE,
  REPORT_FILE,
  slug,
} from "./layout.js";
import { claimRun, markedRuns, type ReleaseClaim } from "./run-markers.js";
import { writeSeries } from "./series-file.js";
import { storableFigure } from "./storable-figure.js";

/** The folder of a run that this process owns. Nothing is buffered, so a kill loses nothing. */
export class RunFolder {
  readonly #journal: JournalWriter;
  readonly #releaseClaim: ReleaseClaim;
  readonly #unsynced: string[] = [];
  #filesStored: number;
  #holdsOldRecord: boolean;
  #closed = false;

  constructor(
    readonly id: string,
    readonly path: string,
    journal: JournalWriter,
    releaseClaim: ReleaseClaim,
  ) {
    this.#journal = journal;
    this.#releaseClaim = releaseClaim;
    const names = readdirSync(path);
    this.#filesStored = names.reduce((most, name) => Math.max(most, Number.parseInt(name, 10) || 0), 0);
    this.#holdsOldRecord = names.includes(RECORD_FILE);
  }

  append(event: RunEvent): void {
    this.#requireOpen();
    if (this.#holdsOldRecord) this.#dropOldRecord();
    this.#journal.append(event);
  }

  /** Writes a plot's points to files, and gives back the figure as the record holds it. */
  storeFigure(figure: Figure<SeriesInput>): Figure {
    return this.#writing(`the figure "${figure.title}"`, () =>
      storableFigure(figure, (series) => {
        const stored = writeSeries(this.path, this.#nextStem(series.name), series);
        this.#unsynced.push(stored.file);
        return stored;
      }),
    );
  }

  attach(name: string, data: string | Uint8Array, mediaType: string): Attachment {
    return this.#writing(`the attachment "${name}"`, () => {
      const ending = slug(extname(name), 10);
      const file = this.#nextStem(basename(name, extname(name))) + (ending && `.${ending}`);
      writeFileSync(join(this.path, file), data, { flag: "wx" });
      this.#unsynced.push(file);
      const sha256 = createHash("sha256").update(data).digest("hex");
      return { name, mediaType, file, bytes: Buffer.byteLength(data), sha256 };
    });
  }

  /** Once this returns, the checkpoint and all that was journalled before it survive a power cut. */
  saveCheckpoint(json: unknown): void {
    this.#writing("the checkpoint", () => {
      this.#unsynced.push(JOURNAL_FILE);
      this.#syncFiles();
      writeAtomically(join(this.path, CHECKPOINT_FILE), JSON.stringify(json ?? null));
      rmSync(join(this.path, DRAFT_CHECKPOINTS_FILE), { force: true });
    });
  }

  /** Far quicker than `saveCheckpoint`. It survives a killed process, but perhaps not a power cut. */
  draftCheckpoint(json: unknown): void {
    this.#writing("the checkpoint", () =>
      appendFileSync(join(this.path, DRAFT_CHECKPOINTS_FILE), `${JSON.stringify(json)}\n`),
    );
  }

  /** The last draft that was written whole, if any. After a power cut it may be older than the saved checkpoint. */
  readDraftCheckpoint(): unknown {
    const path = join(this.path, DRAFT_CHECKPOINTS_FILE);
    const text = storing(`read ${path}`, () => (existsSync(path) ? readFileSync(path, "utf8") : ""));
    for (const line of text.split("\n").slice(0, -1).reverse()) {
      try {
        return JSON.parse(line);
      } catch {
        // A power cut can leave zeros in place of a line.
      }
    }
    return undefined;
  }

  /** Undefined if none was saved. */
  readCheckpoint(): unknown {
    const path = join(this.path, CHECKPOINT_FILE);
    return storing(`read ${path}`, () =>
      existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined,
    );
  }

  /** If this throws, the folder is still open and it may be called again. */
  finish(record: RunRecord): void {
    this.#writing(RECORD_FILE, () => {
      if (this.#holdsOldRecord) this.#dropOldRecord();
      this.#syncFiles();
      writeRecord(this.path, record);
    });
    try {
      this.close();
    } catch {
      // The record is safe, and recovery clears a marker that has outlived its run.
    }
  }

  /** Lets go without writing a record. A run that has none is recovered once this process has ended. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#journal.close();
    if (existsSync(join(this.path, RECORD_FILE))) this.#releaseClaim();
  }

  /** A resumed run has no verdict until it ends again. */
  #dropOldRecord(): void {
    storing(`reopen ${this.path}`, () => {
      for (const file of [RECORD_FILE, REPORT_FILE]) rmSync(join(this.path, file), { force: true });
      logChange(this.path);
    });
    this.#holdsOldRecord = false;
  }

  #syncFiles(): void {
    for (const file of this.#unsynced) withFile(join(this.path, file), "r+", fsyncSync);
    this.#unsynced.length = 0;
  }

  #nextStem(name: string): string {
    return [String(++this.#filesStored).padStart(3, "0"), slug(name)].filter(Boolean).join("-");
  }

  #writing<T>(what: string, work: () => T): T {
    this.#requireOpen();
    return storing(`write ${what} in ${this.path}`, work);
  }

  #requireOpen(): void {
    if (this.#closed) throw new ResultsError("storage.failed", `The run ${this.id} has already been closed`);
  }
}

export function writeRecord(folderPath: string, record: RunRecord): void {
  writeAtomically(join(folderPath, RECORD_FILE), `${JSON.stringify(record, null, 2)}\n`);
  try {
    logChange(folderPath);
  } catch {
    // The record is safe, and the index finds it when it next lists the folder.
  }
}

function logChange(folderPath: string): void {
  appendFileSync(changeLogPath(dirname(folderPath)), `${basename(folderPath)}\n`);
}

export function createRunFolder(
  outDirectory: string,
  run: { readonly scenario: string; readonly serial: string; readonly startedAt: Date },
): RunFolder {
  const stamp = run.startedAt.toISOString().replace(/[-:]|\.\d+/g, "");
  const parts = [stamp, slug(run.scenario), slug(run.serial), randomBytes(4).toString("hex")];
  const id = parts.filter(Boolean).join("-");
  const path = resolve(outDirectory, id);
  return storing(`create a run folder in ${outDirectory}`, () => {
    // The marker comes first, so that no folder is ever left without one.
    const release = claimRun(dirname(path), id, []);
    mkdirSync(path);
    return new RunFolder(id, path, new JournalWriter(path), release);
  });
}

/** The folder keeps its record until the first new event, which should be `run-resumed`. */
export function reopenRunFolder(folderPath: string): { folder: RunFolder; events: RunEvent[] } {
  const path = resolve(folderPath);
  if (!existsSync(join(path, JOURNAL_FILE))) {
    throw new ResultsError(
      "input.unreadable",
      `${folderPath} is not a run folder: it has no ${JOURNAL_FILE}`,
    );
  }
  const [outDirectory, name] = [dirname(path), basename(path)];
  const what = `reopen ${folderPath}`;
  const release = storing(what, () => claimRun(outDirectory, name, markedRuns(outDirectory).get(name) ?? []));
  try {
    const { events, damagedLines, wholeBytes } = readJournal(path);
    const [first] = events;
    if (damagedLines.length > 0 || first?.type !== "run-started") {
      throw new ResultsError(
        "input.invalid",
        `Cannot ${what}: line ${damagedLines[0] ?? 1} of its journal is damaged`,
      );
    }
    if (first.header.format !== RECORD_FORMAT) {
      throw new ResultsError(
        "input.newer-format",
        `Cannot ${what}: it is in record format ${first.header.format}`,
      );
    }
    return {
      folder: new RunFolder(first.header.id, path, new JournalWriter(path, wholeBytes), release),
      events,
    };
  } catch (error) {
    if (existsSync(join(path, RECORD_FILE))) release();
    throw storageError(what, error);
  }
}
