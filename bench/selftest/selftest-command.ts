import { availableParallelism, constants } from "node:os";
import { EXIT } from "../cli/exit-status.js";
import { printJson, printLines, tabulate, tell } from "../cli/output.js";
import { statusLine } from "../cli/run/status-line.js";
import { shippedScenarios } from "../scenario/load-scenario.js";
import { FAULTS } from "../virtual/faults.js";
import { JUDGING_SCENARIOS, runSelftest, type SelftestResult } from "./selftest.js";
import { faultRow, passes, rejectLines, summarize, verdictLines } from "./summary.js";
import type { RunTrial } from "./trial.js";
import { WorkerPool } from "./worker-pool.js";

// Each takes some 200 MB, and beyond this the longest single run sets the pace.
const MOST_WORKERS = 16;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

function withProgress(pool: WorkerPool): RunTrial {
  let finished = 0;
  return async (trial) => {
    const result = await pool.run(trial);
    statusLine.show(
      `run ${++finished}: ${trial.fault ?? `good unit ${trial.seed}`} through ${trial.scenario}`,
    );
    return result;
  };
}

function print(result: SelftestResult, json: boolean): void {
  if (json) {
    printJson(summarize(result));
    for (const line of rejectLines(result)) tell(line);
    return;
  }
  const table = tabulate([["Fault", "Caught by"], ...result.faults.map(faultRow)]);
  printLines([...table, "", ...rejectLines(result), ...verdictLines(result)]);
}

/** Gives the exit status. */
export async function selftest(json: boolean): Promise<number> {
  const shipped = shippedScenarios();
  const scenarios = JUDGING_SCENARIOS.filter((name) => shipped.has(name));
  const workers = Math.min(availableParallelism(), MOST_WORKERS);
  const pool = new WorkerPool(workers);
  let signalStatus: number | undefined;
  const stop = (signal: (typeof SIGNALS)[number]): void => {
    signalStatus = 128 + constants.signals[signal];
    pool.abort(new Error(signal));
  };
  for (const signal of SIGNALS) process.on(signal, stop);
  tell(`Trying ${Object.keys(FAULTS).length} faults and then good units, ${workers} at a time.`);
  try {
    const result = await runSelftest({ faults: FAULTS, scenarios, run: withProgress(pool) }).finally(
      async () => {
        statusLine.show("");
        await pool.close();
      },
    );
    print(result, json);
    return passes(summarize(result)) ? EXIT.pass : EXIT.fail;
  } catch (error) {
    if (signalStatus === undefined) throw error;
    return signalStatus;
  } finally {
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
