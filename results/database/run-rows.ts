import { ResultsError } from "../errors.js";
import type { RunOutcome } from "../record.js";
import type { RunFilter, RunSummary } from "./queries.js";
import type { SqlValue } from "./sql.js";

/** In every query, `r` is hidbench_runs. */
export const SUMMARY_COLUMNS = `r.id, r.is_virtual, r.scenario, r.serial, r.station, r.fixture, r.operator,
  r.started_ms, r.duration_seconds, r.outcome`;

export type SummaryRow = [string, number, string, string, string, string, string, number, number, RunOutcome];

export function summaryOf(row: SummaryRow): RunSummary {
  const [id, isVirtual, scenario, serial, station, fixture, operator, startedMs, durationSeconds, outcome] =
    row;
  const startedAt = new Date(startedMs).toISOString();
  return {
    id,
    virtual: isVirtual === 1,
    scenario,
    serial,
    station,
    fixture,
    operator,
    startedAt,
    durationSeconds,
    outcome,
  };
}

type Conditions = Record<string, SqlValue | undefined>;

export function runConditions(filter: RunFilter): Conditions {
  return {
    "r.is_virtual = ?": filter.virtual ? 1 : 0,
    "r.scenario = ?": filter.scenario,
    ...placeConditions(filter),
    ...timeConditions(filter, "r"),
  };
}

export function placeConditions({ station, fixture, operator }: RunFilter): Conditions {
  return { "r.station = ?": station, "r.fixture = ?": fixture, "r.operator = ?": operator };
}

export function timeConditions({ sinceMs, untilMs }: RunFilter, table: string): Conditions {
  const instant = (name: string, ms: number | undefined): number | undefined =>
    ms === undefined ? undefined : wholeNumber(name, Math.ceil(ms), Number.MIN_SAFE_INTEGER);
  return {
    [`${table}.started_ms >= ?`]: instant("sinceMs", sinceMs),
    [`${table}.started_ms < ?`]: instant("untilMs", untilMs),
  };
}

export function wholeNumber(name: string, value: number, least: number): number {
  if (Number.isSafeInteger(value) && value >= least) return value;
  const range = least < 0 ? "" : ` from ${least} up`;
  throw new ResultsError("input.invalid", `${name} must be a whole number${range}, not ${value}`);
}
