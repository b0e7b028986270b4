import { Subject } from "rxjs";
import { codeOf, messageOf } from "../../drivers/errors.js";
import type { Scheduler } from "../../drivers/time/clock.js";
import {
  formatQuantity,
  type Problem,
  RecordBuilder,
  type RunEvent,
  type RunFolder,
} from "../../results/index.js";
import type { InterruptedRun } from "./interrupted-run.js";

type Untimed<Event> = Event extends unknown ? Omit<Event, "atSeconds"> : never;

export function problemOf(error: unknown): Problem {
  return { code: codeOf(error) ?? "scenario.threw", message: messageOf(error) };
}

/** Every event of a run goes through here: to the journal first, then to the record, then to whoever watches. */
export class RunLog {
  readonly events$ = new Subject<RunEvent>();
  readonly builder = new RecordBuilder();
  private startMs: number;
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

  nowSeconds(): number {
    return Math.round((this.clock.nowMs() - this.startMs) * 1e3) / 1e6;
  }

  /** Takes up the journal of an interrupted run. The run's clock goes on after the gap. */
  resume({ events, steps, stoppedAtSeconds, gapSeconds }: InterruptedRun): void {
    for (const event of events) this.builder.apply(event);
    for (const [step, state] of steps) {
      if (state === "running") this.emit({ type: "step-ended", step, ending: "aborted" }, stoppedAtSeconds);
    }
    this.startMs = this.clock.nowMs() - 1000 * (stoppedAtSeconds + gapSeconds);
    this.emit({ type: "run-resumed", gapSeconds });
    const message = `Resumed after a gap of ${formatQuantity(gapSeconds, "s", 3)}, in which the units lost power.`;
    this.emit({ type: "log", level: "warning", message });
  }

  emit(untimed: Untimed<RunEvent>, atSeconds: number = this.nowSeconds()): void {
    const event: RunEvent = { ...untimed, atSeconds };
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
