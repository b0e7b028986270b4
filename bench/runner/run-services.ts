import type { Subject } from "rxjs";
import type { Fixture } from "../fixtures/fixture.js";
import type { Scope } from "../fixtures/scope.js";
import type { Prompt } from "../scenario/step.js";
import type { Checkpoints } from "./checkpoints.js";
import type { InterruptedRun } from "./interrupted-run.js";
import type { Plan } from "./plan.js";
import type { RunLog } from "./run-log.js";
import type { RunTurns } from "./run-turns.js";
import type { Watchdog } from "./watchdog.js";

export interface Progress {
  readonly step: number;
  readonly message: string;
}

export interface RunningAttempt {
  readonly isCleanup: boolean;
  readonly watchdog: Watchdog;
  interrupt(): void;
}

/** What the steps of one run share. */
export interface RunServices {
  readonly plan: Plan;
  readonly strict: boolean;
  readonly log: RunLog;
  readonly fixture: Fixture;
  readonly checkpoints: Checkpoints;
  /** Present when the run is being resumed. */
  readonly interrupted: InterruptedRun | undefined;
  readonly progress$: Subject<Progress>;
  readonly running: Set<RunningAttempt>;
  readonly turns: RunTurns;
  /** Whether the run has been aborted, or halted by a fault of the bench. */
  isStopping(): boolean;
  ask(prompt: Prompt, scope?: Scope): Promise<string>;
}
