import { constants } from "node:os";
import { join } from "node:path";
import { messageOf } from "../../../drivers/errors.js";
import { type RunRecord, recoverOrphans } from "../../../results/index.js";
import { wasCutShort } from "../../runner/interrupted-run.js";
import type { Run } from "../../runner/run.js";
import { EXIT } from "../exit-status.js";
import { colorsFor, printJson, printLines, tell } from "../output.js";
import { showProgress } from "./progress-view.js";
import { stopOnTrouble } from "./stop-on-trouble.js";
import { summaryLines } from "./summary.js";

async function tryToWriteReport(record: RunRecord, folderPath: string): Promise<void> {
  try {
    (await import("../../../results/report/write-report.js")).writeReport(record, folderPath);
  } catch (error) {
    // The record is the truth, and a report can be exported from it later.
    tell(`The record is stored, but its report is not: ${messageOf(error)}`);
  }
}

/** Gives a record to each run in the folder whose process died. */
export async function recoverRuns(outDirectory: string): Promise<void> {
  for (const record of recoverOrphans(outDirectory)) {
    tell(`Recovered the interrupted run ${record.id}.`);
    await tryToWriteReport(record, join(outDirectory, record.id));
  }
}

function statusOf({ outcome }: RunRecord, signal: NodeJS.Signals | undefined): number {
  if (outcome === "aborted" && signal) return 128 + constants.signals[signal];
  return outcome === "pass" || outcome === "fail" ? EXIT[outcome] : EXIT.benchError;
}

/** A scenario that calls process.exit(0), or awaits what can never come, has not passed anything. */
export async function refusingEarlyExit<T>(work: () => Promise<T>): Promise<T> {
  const refuse = (): void => {
    tell("The scenario ended the program before there was a verdict.");
    process.exitCode = EXIT.benchError;
  };
  process.once("exit", refuse);
  try {
    return await work();
  } finally {
    process.off("exit", refuse);
  }
}

/** Executes a run with live progress, closes its bench, and shows the verdict once the record is on disk. */
export async function runInTerminal(
  run: Run,
  { json }: { readonly json?: boolean },
): Promise<{ record: RunRecord; status: number }> {
  const trouble = stopOnTrouble(run);
  showProgress(run);
  const result = await refusingEarlyExit(() => run.execute());
  const { record, folderPath, stored } = result;
  for (const failure of await run.fixture.bench.close()) tell(messageOf(failure));
  if (stored) await tryToWriteReport(record, folderPath);

  if (json) {
    printJson(record);
    tell(summaryLines(result, colorsFor(process.stdout)).verdict);
  } else {
    printLines(summaryLines(result, colorsFor(process.stdout)).all);
  }
  if (stored && run.plan.launch && wasCutShort(record))
    tell(`To go on from where it stopped: hidbench resume ${folderPath}`);
  return { record, status: statusOf(record, trouble.signal) };
}
