import type { ResultsIndex } from "../../../results/database/results-index.js";
import { syncResults } from "../../../results/database/sync.js";
import { VIRTUAL_NOTICE } from "../../../results/findings.js";
import { formatQuantity, type RunOutcome } from "../../../results/index.js";
import { EXIT } from "../exit-status.js";
import { printJson, printLines, tabulate } from "../output.js";
import {
  type FilterFlags,
  filterOf,
  noRunsMessage,
  openCentral,
  openIndex,
  type SourceFlags,
  tellLeftOut,
  withQueries,
} from "./source.js";

export function list(
  flags: FilterFlags & { serial?: string; outcome?: RunOutcome; limit: number },
): Promise<void> {
  return withQueries(flags, async (queries) => {
    const search = { ...filterOf(flags), serial: flags.serial, outcome: flags.outcome, limit: flags.limit };
    const { total, runs } = await queries.search(search);
    if (flags.json) return printJson({ total, runs });
    if (total === 0) return printLines([await noRunsMessage(queries, search)]);
    const rows = runs.map((run) => [
      run.startedAt.slice(0, 19).replace("T", " "),
      run.serial,
      run.scenario,
      run.outcome,
      formatQuantity(run.durationSeconds, "s", 3),
      run.station,
      run.id,
    ]);
    printLines([
      ...tabulate([["Started (UTC)", "Unit", "Scenario", "Outcome", "Time", "Station", "Run"], ...rows]),
      ...(total > runs.length ? [`The newest ${runs.length} of ${total}; --limit shows more.`] : []),
      ...(search.virtual ? [VIRTUAL_NOTICE] : []),
    ]);
  });
}

export async function sync(flags: SourceFlags): Promise<void> {
  const central = await openCentral();
  let index: ResultsIndex | undefined;
  try {
    index = await openIndex(flags);
    const report = await syncResults(index, central);
    tellLeftOut(report.problems);
    if (flags.json) printJson(report);
    else
      printLines([
        `${report.stored} sent, ${report.alreadyThere} already there, ${report.problems.length} left out.`,
      ]);
    if (report.problems.length > 0) process.exitCode = EXIT.badInput;
  } finally {
    await Promise.all([index?.close(), central.close()]);
  }
}
