import { Subject } from "rxjs";
import { codeOf, messageOf } from "../../drivers/errors.js";
import type { Scheduler } from "../../drivers/time/clock.js";
import { type Problem, RecordBuilder, type RunEvent, type RunFolder } from "../../results/index.js";

type Untimed<Event> = Event extends unknown ? Omit<Event, "atSeconds"> : never;

export function problemOf(error: unknown): Problem {
  return { code: codeOf(error) ?? "scenario.threw", message: messageOf(error) };
}

/** Every event of a run goes through here: to the journal first, then to the record, then to whoever watches. */
export class RunLog {
  readonly events$ = new Subject<RunEvent>();
  readonly builder = new RecordBuilder();
  private readonly startMs: number;
  private readonly reported = new Set<string>();
  private journalBroken = false;

  constructor(
    readonly folder: RunFolder,
    private readonly clock: Scheduler,
    private readonly startedAt: Date,
    private readonly onJournalBroken: (error: unknown) => void,
  ) {
    this.startMs = clock.nowMs();
  }

  dateAt(timeMs: number): Date {
    return new Date(this.startedAt.getTime() + timeMs - this.startMs);
  }

  emit(untimed: Untimed<RunEvent>): void {
    const event: RunEvent = {
      ...untimed,
      atSeconds: Math.round((this.clock.nowMs() - this.startMs) * 1e3) / 1e6,
    };
    const failure = this.journal(event);
    this.builder.apply(event);
    this.events$.next(event);
    if (failure) this.onJournalBroken(failure);
  }

  /** A fault of the bench outside any step. One that recurs is stored once. */
  problem(error: unknown): void {
    const problem = problemOf(error);
    if (this.reported.has(problem.message)) return;
    this.reported.add(problem.message);
    this.emit({ type: "problem", problem });
  }

  private journal(event: RunEvent): unknown {
    if (this.journalBroken) return undefined;
    try {
      this.folder.append(event);
      return undefined;
    } catch (error) {
      // Cleanup and safe state must go on, so from here the record is kept in memory alone.
      this.journalBroken = true;
      return error;
    }
  }
}
