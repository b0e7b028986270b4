import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { childProgram } from "../code-folder.js";
import type { Reply, Trial, TrialResult } from "./trial.js";

interface Job {
  readonly trial: Trial;
  resolve(result: TrialResult): void;
  reject(error: Error): void;
}

/** Processes that take trials in the order in which they were asked for. */
export class WorkerPool {
  /** The workers' temporary folder, so that nothing of a run that was cut short is left behind. */
  private readonly scratch = mkdtempSync(join(tmpdir(), "hidbench-selftest-"));
  private readonly workers: ChildProcess[];
  private readonly waiting: Job[] = [];
  private readonly running = new Map<ChildProcess, Job>();
  private readonly exits: Promise<unknown>[];
  private failure: Error | undefined;

  constructor(size: number) {
    this.workers = Array.from({ length: size }, () => this.startWorker());
    this.exits = this.workers.map((worker) => once(worker, "exit").catch(() => undefined));
  }

  run(trial: Trial): Promise<TrialResult> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      this.waiting.push({ trial, resolve, reject });
      this.dispatch();
    });
  }

  /** Fails every trial that has no result yet. */
  abort(error: Error): void {
    this.failure ??= error;
    for (const job of [...this.waiting.splice(0), ...this.running.values()]) job.reject(this.failure);
  }

  async close(): Promise<void> {
    for (const worker of this.workers) worker.kill("SIGKILL");
    await Promise.all(this.exits);
    rmSync(this.scratch, { recursive: true, force: true });
  }

  private startWorker(): ChildProcess {
    const env = { ...process.env, TMPDIR: this.scratch, TEMP: this.scratch, TMP: this.scratch };
    const worker = fork(childProgram("selftest-worker"), {
      env,
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    worker.on("error", (error) => this.abort(error));
    worker.on("exit", (code, signal) =>
      this.abort(new Error(`A worker process of the selftest ended (${signal ?? `status ${code}`}).`)),
    );
    worker.on("message", (reply: Reply) => {
      const job = this.running.get(worker);
      this.running.delete(worker);
      if ("result" in reply) job?.resolve(reply.result);
      else job?.reject(new Error(`${job.trial.scenario} could not be run: ${reply.error}`));
      this.dispatch();
    });
    return worker;
  }

  private dispatch(): void {
    for (const worker of this.workers.filter((each) => !this.running.has(each))) {
      const job = this.waiting.shift();
      if (!job) return;
      this.running.set(worker, job);
      worker.send(job.trial);
    }
  }
}
