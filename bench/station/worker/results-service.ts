import { CentralDatabase, DATABASE_URL_VARIABLE } from "../../../results/database/central-database.js";
import type {
  FailureCause,
  ResultsQueries,
  RunFilter,
  RunSearch,
  RunSummary,
  Series,
  SeriesFigures,
  Totals,
  YieldPeriod,
} from "../../../results/database/queries.js";
import { ResultsIndex } from "../../../results/database/results-index.js";
import { type SyncReport, syncResults } from "../../../results/database/sync.js";
import { ResultsError } from "../../../results/errors.js";
import { readRecord } from "../../../results/read-record.js";
import type { Attempt, RunRecord } from "../../../results/record.js";
import { renderReport, writeReport } from "../../../results/report/write-report.js";

export interface Overview {
  readonly totals: Totals;
  readonly periods: readonly YieldPeriod[];
  readonly pareto: readonly FailureCause[];
  readonly series: readonly Series[];
  readonly choices: Awaited<ReturnType<ResultsQueries["choices"]>>;
}

/** `central` picks the database of all stations in place of this station's index. */
export interface ResultsService {
  /** Throws if the database's URL is of the wrong kind. */
  hasCentral(): Promise<boolean>;
  sync(): Promise<SyncReport>;
  writeReport(folderPath: string): void;
  totals(filter: RunFilter): Promise<Totals>;
  history(central: boolean, unit: { virtual: boolean; serial: string }): Promise<RunSummary[]>;
  search(central: boolean, search: RunSearch): ReturnType<ResultsQueries["search"]>;
  overview(central: boolean, filter: RunFilter, periodMs: number, originMs: number): Promise<Overview>;
  figures(central: boolean, filter: RunFilter, series: Series): Promise<SeriesFigures | undefined>;
  report(id: string): Promise<string | undefined>;
}

/** Opens on first use, and tries again after a failure. */
function lazily<T>(open: () => Promise<T>): () => Promise<T> {
  let opening: Promise<T> | undefined;
  return () => {
    opening ??= open().catch((error: unknown) => {
      opening = undefined;
      throw error;
    });
    return opening;
  };
}

/** A plot's points stay on the station that took them. */
function withoutPlots(record: RunRecord): RunRecord {
  const strip = <T extends Attempt>(attempt: T): T => ({
    ...attempt,
    figures: attempt.figures?.filter(({ kind }) => kind !== "plot"),
  });
  const steps = record.steps.map((step) => ({
    ...strip(step),
    earlierAttempts: step.earlierAttempts?.map(strip),
  }));
  return { ...record, steps };
}

export function resultsService(outDirectory: string): ResultsService {
  const url = process.env[DATABASE_URL_VARIABLE]?.trim();
  const index = lazily(() => ResultsIndex.open(outDirectory));
  const database = lazily(async () => {
    if (!url) throw new ResultsError("input.invalid", `${DATABASE_URL_VARIABLE} is not set`);
    return CentralDatabase.open(url);
  });
  const source = (central: boolean): Promise<ResultsQueries> => (central ? database() : index());
  return {
    hasCentral: async () => Boolean(url && (await database())),
    sync: async () => syncResults(await index(), await database()),
    writeReport: (folderPath) => writeReport(readRecord(folderPath), folderPath),
    totals: async (filter) => (await index()).totals(filter),
    history: async (central, unit) => (await source(central)).history(unit),
    search: async (central, search) => (await source(central)).search(search),
    figures: async (central, filter, series) => (await source(central)).seriesFigures(filter, series),
    async overview(central, filter, periodMs, originMs) {
      const queries = await source(central);
      return {
        totals: await queries.totals(filter),
        periods: await queries.yieldOverTime(filter, periodMs, originMs),
        pareto: await queries.pareto(filter),
        series: await queries.series(filter),
        choices: await queries.choices({ virtual: filter.virtual, sinceMs: filter.sinceMs }),
      };
    },
    async report(id) {
      const folderPath = await (await index()).folderOf(id);
      if (folderPath !== undefined) return renderReport(readRecord(folderPath), folderPath);
      const record = url ? await (await database()).record(id) : undefined;
      return record && renderReport(withoutPlots(record), outDirectory);
    },
  };
}
