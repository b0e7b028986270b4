import { exhaustMap, merge, Subject, Subscription, timer } from "rxjs";
import { messageOf } from "../../drivers/errors.js";
import type { RunFilter } from "../../results/database/queries.js";
import type { RunOutcome } from "../../results/index.js";
import { tell } from "../cli/output.js";
import type { ResultsStatus } from "./protocol.js";
import { shiftStart } from "./shift.js";
import type { WorkerClient } from "./worker/worker-client.js";

/** How soon a new shift shows, and how often a database that is down is tried. */
const REFRESH_MS = 10_000;

export interface KeeperSettings {
  readonly filter: RunFilter;
  readonly shiftStartsMinutes: readonly number[];
  readonly hasCentral: boolean;
}

/** Has the worker do all that follows a run: its report, the shift's figures and the central database. */
export class ResultsKeeper {
  readonly changes$ = new Subject<void>();
  status: ResultsStatus = {};
  private readonly stored$ = new Subject<void>();
  private readonly chores = new Subscription();
  private lastReport: Promise<unknown> = Promise.resolve();
  private runsStored = 0;

  constructor(
    private readonly worker: Pick<WorkerClient, "call">,
    private readonly settings: KeeperSettings,
  ) {
    this.keepDoing(() => this.countShift());
    if (!settings.hasCentral) return;
    this.update({ sync: { state: "sending" } });
    this.keepDoing(() => this.sync());
  }

  /** Empty if the index fails, which the status then says. */
  async earlierVerdicts(serial: string, runId: string): Promise<RunOutcome[]> {
    const { virtual, scenario } = this.settings.filter;
    try {
      const runs = await this.worker.call("history", false, { virtual, serial });
      return runs
        .filter((run) => run.id !== runId && run.scenario === scenario)
        .map(({ outcome }) => outcome)
        .filter((outcome) => outcome === "pass" || outcome === "fail");
    } catch (error) {
      this.update({ problem: messageOf(error) });
      return [];
    }
  }

  runStored(folderPath: string): void {
    this.lastReport = this.worker
      .call("writeReport", folderPath)
      .catch((error: unknown) => tell(`The record is stored, but its report is not: ${messageOf(error)}`));
    this.runsStored++;
    this.stored$.next();
  }

  /** What has not been sent by now is sent when the station next starts. */
  async close(): Promise<void> {
    this.chores.unsubscribe();
    await this.lastReport;
  }

  /** One at a time, and again at once if a run was stored meanwhile. */
  private keepDoing(chore: () => Promise<void>): void {
    const untilCurrent = async (): Promise<void> => {
      for (let seen = -1; seen !== this.runsStored && !this.chores.closed; ) {
        seen = this.runsStored;
        await chore();
      }
    };
    this.chores.add(merge(timer(0, REFRESH_MS), this.stored$).pipe(exhaustMap(untilCurrent)).subscribe());
  }

  private async countShift(): Promise<void> {
    const { filter, shiftStartsMinutes } = this.settings;
    const start = shiftStart(shiftStartsMinutes, new Date());
    try {
      const totals = await this.worker.call("totals", { ...filter, sinceMs: start.getTime() });
      this.update({ shift: { ...totals, startedAt: start.toISOString() }, problem: undefined });
    } catch (error) {
      this.update({ shift: undefined, problem: messageOf(error) });
    }
  }

  private async sync(): Promise<void> {
    const problem = await this.worker.call("sync").then(({ problems }) => problems[0], messageOf);
    this.update({ sync: { state: problem ? "held" : "sent", problem } });
  }

  private update(change: ResultsStatus): void {
    this.status = { ...this.status, ...change };
    this.changes$.next();
  }
}
