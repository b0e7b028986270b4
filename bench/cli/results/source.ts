import { InputError } from "../../../drivers/errors.js";
import { CentralDatabase, DATABASE_URL_VARIABLE } from "../../../results/database/central-database.js";
import type { ResultsQueries, RunFilter } from "../../../results/database/queries.js";
import { ResultsIndex } from "../../../results/database/results-index.js";
import { tell } from "../output.js";

export interface SourceFlags {
  readonly out: string;
  readonly central?: boolean;
  readonly rebuild?: boolean;
  readonly json?: boolean;
}

export interface FilterFlags
  extends SourceFlags,
    Pick<RunFilter, "scenario" | "station" | "fixture" | "operator"> {
  readonly virtual?: boolean;
  readonly since?: number;
  readonly until?: number;
}

const MOST_WARNINGS = 10;

export function filterOf({
  virtual = false,
  scenario,
  station,
  fixture,
  operator,
  since,
  until,
}: FilterFlags): RunFilter {
  return { virtual, scenario, station, fixture, operator, sinceMs: since, untilMs: until };
}

export function openIndex({ out, rebuild }: SourceFlags): Promise<ResultsIndex> {
  return ResultsIndex.open(out, {
    rebuild,
    onBacklog: (runs) => tell(`Reading ${runs} runs into the index...`),
  });
}

export function openCentral(): Promise<CentralDatabase> {
  const url = process.env[DATABASE_URL_VARIABLE]?.trim();
  if (url) return CentralDatabase.open(url);
  throw new InputError(
    "input.usage",
    `Set ${DATABASE_URL_VARIABLE} to postgres://USER:PASSWORD@HOST/DATABASE.`,
  );
}

export async function withQueries<T>(
  flags: SourceFlags,
  work: (queries: ResultsQueries) => Promise<T>,
): Promise<T> {
  const queries = await (flags.central ? openCentral() : openIndex(flags));
  try {
    if (queries instanceof ResultsIndex) tellLeftOut(await queries.unreadable());
    return await work(queries);
  } finally {
    await queries.close();
  }
}

export function tellLeftOut(problems: readonly string[]): void {
  for (const problem of problems.slice(0, MOST_WARNINGS)) tell(`Left out: ${problem}`);
  if (problems.length > MOST_WARNINGS) tell(`Left out: ${problems.length - MOST_WARNINGS} more`);
}

/** Says so if the runs that the user is after may be of the other kind. */
export async function noRunsMessage(queries: ResultsQueries, filter: RunFilter): Promise<string> {
  const { total } = await queries.search({ ...filter, virtual: !filter.virtual, limit: 0 });
  const hint = filter.virtual
    ? `Without --virtual there are ${total}.`
    : `With --virtual there are ${total}.`;
  return `No ${filter.virtual ? "virtual" : "physical"} run matches.${total > 0 ? ` ${hint}` : ""}`;
}
