import { messageOf } from "../../../drivers/errors.js";
import { StepEnded } from "../../fixtures/scope.js";
import type { Run } from "../../runner/run.js";
import { tell } from "../output.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Turns signals and stray errors into an orderly stop. The handlers stay for the life of the
 * process, so that a second Ctrl-C cannot cut safe state short.
 */
export function stopOnTrouble(run: Pick<Run, "abort" | "halt">): {
  readonly signal: NodeJS.Signals | undefined;
} {
  const trouble: { signal: NodeJS.Signals | undefined } = { signal: undefined };
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      tell(
        trouble.signal
          ? "Still making the fixtures safe."
          : `${signal}: stopping, and making the fixtures safe.`,
      );
      trouble.signal ??= signal;
      run.abort({ code: "run.signal", message: `Ended by ${signal}.` });
    });
  }
  const halt = (error: unknown): void => {
    // Code left over from a step that has ended learns of it this way; that is no new fault.
    if (error instanceof StepEnded) return;
    tell(`Unhandled error: ${messageOf(error)}`);
    run.halt(error);
  };
  process.on("uncaughtException", halt);
  process.on("unhandledRejection", halt);
  return trouble;
}
