import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { childProgram } from "../../code-folder.js";
import type { Call, Reply, Services } from "./worker-process.js";

const LAST_WORK_MS = 3000;

/**
 * A process for work that would stall the bench: a stall spoils timing, and at 1.1 s the guard
 * takes it for a hang. If the process dies, the next call starts another.
 */
export class WorkerClient {
  private child: ChildProcess | undefined;
  private readonly pending = new Map<number, (reply: Reply) => void>();
  private calls = 0;
  private isClosed = false;

  constructor(private readonly outDirectory: string) {
    this.child = this.start();
  }

  call<Name extends keyof Services>(
    name: Name,
    ...inputs: Parameters<Services[Name]>
  ): Promise<Awaited<ReturnType<Services[Name]>>> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw new Error("The station is stopping.");
      const id = this.calls++;
      this.child ??= this.start();
      this.pending.set(id, ({ result, problem }) => {
        this.pending.delete(id);
        if (problem) reject(Object.assign(new Error(problem.message), { code: problem.code }));
        else resolve(result as Awaited<ReturnType<Services[Name]>>);
      });
      this.child.send({ id, name, inputs } satisfies Call);
    });
  }

  /** Nothing that the worker writes is harmed by a kill, so `lastWork` is waited for only briefly. */
  async close(lastWork?: Promise<void>): Promise<void> {
    await Promise.race([lastWork, sleep(LAST_WORK_MS, undefined, { ref: false })]);
    this.isClosed = true;
    const { child } = this;
    if (child?.kill("SIGKILL")) await once(child, "exit");
  }

  private start(): ChildProcess {
    const child = fork(childProgram("station-worker"), [this.outDirectory], {
      stdio: ["ignore", "ignore", "inherit", "ipc"],
      serialization: "advanced",
    });
    const lost = (): void => {
      if (this.child !== child) return;
      this.child = undefined;
      child.kill("SIGKILL");
      const problem = { message: "The station's worker process ended." };
      for (const [id, settle] of this.pending) settle({ id, problem });
    };
    child.on("message", (reply: Reply) => this.pending.get(reply.id)?.(reply));
    return child.on("error", lost).on("exit", lost);
  }
}
