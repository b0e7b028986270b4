import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { codeOf, InputError, messageOf } from "../../../drivers/errors.js";
import { type Comparison, compareRuns } from "../../../results/compare.js";
import { storageError } from "../../../results/errors.js";
import { type ExportFormat, exportRuns } from "../../../results/export/export-runs.js";
import { VIRTUAL_NOTICE } from "../../../results/findings.js";
import {
  formatMeasured,
  type Measurement,
  printable,
  type RunRecord,
  recoverOrphans,
} from "../../../results/index.js";
import { readRecord } from "../../../results/read-record.js";
import { CHECKPOINT_FILE, JOURNAL_FILE, RECORD_FILE } from "../../../results/store/layout.js";
import { EXIT } from "../exit-status.js";
import { colorsFor, printJson, printLines, tabulate } from "../output.js";
import { summaryLines } from "../run/summary.js";
import { type SourceFlags, withQueries } from "./source.js";

/** A run whose process has died gets its record here. */
export function locate(run: string, outDirectory: string): string {
  const path = !existsSync(run) && existsSync(join(outDirectory, run)) ? join(outDirectory, run) : run;
  if (existsSync(join(path, JOURNAL_FILE))) recoverOrphans(dirname(resolve(path)));
  return path;
}

async function load(run: string, flags: SourceFlags): Promise<RunRecord> {
  if (!flags.central || existsSync(run)) return readRecord(locate(run, flags.out));
  const record = await withQueries(flags, (queries) => queries.record(run));
  if (!record) throw new InputError("input.usage", `The database holds no run with the id ${run}.`);
  return record;
}

export async function show(run: string, flags: SourceFlags): Promise<void> {
  const record = await load(run, flags);
  if (flags.json) return printJson(record);
  const { all } = summaryLines({ record, folderPath: run, stored: true }, colorsFor(process.stdout));
  const heading = `Run ${record.id}, started ${record.startedAt} on ${record.station} by ${record.operator}`;
  // The summary's last line tells where a new run was stored.
  printLines([printable(heading), "", ...all.slice(0, -1)]);
}

export function exportTo(
  runs: readonly string[],
  flags: SourceFlags & { format: ExportFormat; to: string },
): void {
  const { to } = flags;
  const paths = runs.map((run) => locate(run, flags.out));
  const isRunFile = [RECORD_FILE, JOURNAL_FILE, CHECKPOINT_FILE].includes(basename(to));
  const inRunFolder = existsSync(join(dirname(to), JOURNAL_FILE));
  if (
    (isRunFile && inRunFolder) ||
    paths.some((path) => [resolve(path), resolve(path, RECORD_FILE)].includes(resolve(to)))
  ) {
    throw new InputError("input.usage", `${to} belongs to a run; give --to another name.`);
  }
  const data = exportRuns(paths, flags.format);
  if (to === "-") {
    process.stdout.write(data);
    return;
  }
  try {
    mkdirSync(dirname(to), { recursive: true });
    writeFileSync(to, data);
  } catch (error) {
    if (codeOf(error) === "ENOSPC") throw storageError(`write ${to}`, error);
    throw new InputError("input.usage", `Cannot write ${to}: ${messageOf(error)}`, { cause: error });
  }
}

export async function compare(beforeRun: string, afterRun: string, flags: SourceFlags): Promise<void> {
  const [before, after] = [await load(beforeRun, flags), await load(afterRun, flags)];
  const comparison = compareRuns(before, after);
  if (comparison.regressed) process.exitCode = EXIT.fail;
  const brief = ({ id, scenario, outcome, unit, bench }: RunRecord): object => ({
    id,
    scenario,
    outcome,
    serial: unit.serial,
    virtual: bench.virtual,
  });
  if (flags.json) return printJson({ before: brief(before), after: brief(after), ...comparison });
  const described = ({ id, outcome, bench }: RunRecord): string[] => [
    id,
    outcome,
    bench.virtual ? VIRTUAL_NOTICE : "",
  ];
  printLines([
    ...tabulate([
      ["Before", ...described(before)],
      ["After", ...described(after)],
    ]),
    "",
    ...changeLines(comparison),
  ]);
}

function changeLines({ regressed, steps, measurements }: Comparison): string[] {
  const shown = (measurement: Measurement | undefined): string =>
    measurement ? formatMeasured(measurement) : "-";
  const moved = measurements.filter(({ change }) => change !== "same");
  const rows = [
    ...steps.map(({ name, before = "-", after = "-", change }) => [`step ${name}`, before, after, change]),
    ...moved.map(({ name, before, after, change, reason = "" }) => [
      name,
      shown(before),
      shown(after),
      change,
      reason,
    ]),
  ];
  const unmoved = `${measurements.length - moved.length} of ${measurements.length} measurements are the same, within their uncertainty.`;
  return [
    ...(rows.length > 0 ? [...tabulate([["", "Before", "After", "Change"], ...rows]), ""] : []),
    `${regressed ? "REGRESSION" : "No regression"}. ${unmoved}`,
  ];
}
