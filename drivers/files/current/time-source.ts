import { type Field, fieldOf, numberColumns } from "../logs/choose.js";
import { baseOf, firstValues, isCounter, isOrdered, type LogColumn } from "../logs/columns.js";
import type { Layout } from "../logs/layout.js";
import { Calendar, parseMoment } from "../logs/moments.js";
import { findSetting } from "../logs/preamble.js";
import { readField, Unreadable, unreadableCell } from "../logs/rows.js";
import { invalidFile } from "../problems.js";
import { convert } from "../units.js";
import type { CurrentFileOptions } from "./current-file.js";
import type { Dialect } from "./dialects.js";

const TIME_NAME =
  /\b(time|timestamp|elapsed|uptime|epoch|zeit|temps|tiempo|tempo|tijd)\b|^(t|ts|x axis)$|时间|時間/;
const FRACTION_NAME = /^fractional\b/;
/** Lengths of time, which do not say when. */
const SPAN_NAME = /\b(delta|dt|duration|interval|period|step|width|aperture)\b/;
const ARDUINO_UNITS = new Map([
  ["millis", "ms"],
  ["micros", "us"],
]);
/** Unix times from 2001 to 2096, in seconds. */
const UNIX_TIMES = { from: 1e9, to: 4e9 };

/** Where each row's time comes from. */
export type TimeSource =
  | { readonly kind: "number"; readonly field: Field; readonly fraction: Field | undefined }
  | { readonly kind: "moment"; readonly columns: readonly LogColumn[]; readonly fraction: Field | undefined }
  /** The rows are evenly spaced, by an interval that may be unknown. */
  | { readonly kind: "even"; readonly intervalMs: number | undefined };

/** The column of numbers that holds the time, if there is one. */
export function findTimeColumn(layout: Layout, options: CurrentFileOptions): LogColumn | undefined {
  const all = numberColumns(layout);
  const columns = all.filter(({ name }) => !FRACTION_NAME.test(name) && !SPAN_NAME.test(name));
  const isNamed = ({ name }: LogColumn): boolean => TIME_NAME.test(name) || ARDUINO_UNITS.has(name);
  const timeLike = columns.filter((column) => (column.unit ? baseOf(column) === "s" : isNamed(column)));
  const named =
    timeLike.find((column) => column.unit && isNamed(column) && isOrdered(column)) ??
    timeLike.find(isOrdered) ??
    timeLike.find(isNamed);
  if (named || all.length < 2 || layout.columns.some(({ kind }) => kind === "moment")) return named;

  // Two bare columns are time and current by custom. Under other names, --time-unit says that there is a time.
  if (layout.header.length > 0 && (!options.timeUnit || statedInterval(layout))) return undefined;
  const ordered = columns.filter((column) => !column.unit && isOrdered(column));
  const [first] = all.length > 2 ? [...ordered.filter((column) => !isCounter(column)), ...ordered] : ordered;
  return first === all.at(-1) ? undefined : first;
}

export function timeSourceOf(
  layout: Layout,
  dialect: Dialect,
  column: LogColumn | undefined,
  options: CurrentFileOptions,
  warnings: string[],
): TimeSource {
  if (options.intervalMs !== undefined) return { kind: "even", intervalMs: options.intervalMs };
  const fractionColumn = numberColumns(layout).find(({ name }) => FRACTION_NAME.test(name));
  const fraction = fractionColumn && { column: fractionColumn, unit: "s", allowsBare: true };
  const moments = momentColumns(layout);
  const hasUnit = column && (column.unit ?? options.timeUnit ?? dialect.timeUnit) && isOrdered(column);
  if (moments.length > 0 && !hasUnit) return { kind: "moment", columns: moments, fraction };
  if (!column) return { kind: "even", intervalMs: intervalOf(layout, dialect, options) };

  const field = fieldOf(layout, column, {
    flag: "--time-unit",
    choices: "s, ms, us, min, h or d",
    given: options.timeUnit,
    stated: findSetting(layout, /horizontal units?|x[ -]?(?:axis )?units?/)?.unit,
    implied: () => unixUnit(column, warnings) ?? ARDUINO_UNITS.get(column.name) ?? dialect.timeUnit,
  });
  if (convert(1, field.unit, "s") === undefined) {
    throw invalidFile(layout.path, `column ${column.label} is in ${field.unit}, so it is not a time.`);
  }
  // Keithley's "Relative Time" already has its fraction, and its "Seconds" has not.
  return { kind: "number", field, fraction: column.name === "seconds" ? fraction : undefined };
}

/** One column with the time of day, and before it the one with the date if that is kept apart. */
function momentColumns({ columns }: Layout): LogColumn[] {
  const moments = columns.filter(({ kind }) => kind === "moment");
  const firstOf = ({ examples }: LogColumn): ReturnType<typeof parseMoment> => parseMoment(examples[0] ?? "");
  const clock = moments.find((column) => firstOf(column)?.clockMs !== undefined);
  if (!clock) return [];
  const date = moments.find((column) => firstOf(column)?.clockMs === undefined);
  return date && firstOf(clock)?.date === "" ? [date, clock] : [clock];
}

/** The size of a Unix time gives its unit, since any other would put it near 1970 or in the far future. */
function unixUnit(column: LogColumn, warnings: string[]): string | undefined {
  const [first = 0] = firstValues(column);
  const unit = ["s", "ms", "us", "ns"].find((candidate) => {
    const seconds = convert(first, candidate, "s") ?? 0;
    return seconds >= UNIX_TIMES.from && seconds < UNIX_TIMES.to;
  });
  if (!unit || ARDUINO_UNITS.has(column.name)) return undefined;
  warnings.push(`Column ${column.label} was read as Unix time in ${unit}. If it is not, give --time-unit.`);
  return unit;
}

function statedInterval(layout: Layout): { value: number; unit: string | undefined } | undefined {
  const rate = findSetting(layout, /sampl(?:e|ing)[ _]?(?:rate|frequency)/);
  const rateHz = rate?.value && rate.unit ? convert(rate.value, rate.unit, "Hz") : undefined;
  if (rateHz && rateHz > 0) return { value: 1 / rateHz, unit: "s" };
  const { value, unit } = findSetting(layout, /(?:sampl(?:e|ing)[ _]?)?(?:interval|period)/) ?? {};
  // Rigol's scopes write it in the row of units, under the heading "Increment".
  const increment = layout.columns.find(({ name, kind }) => name === "increment" && kind === "empty");
  const interval = increment
    ? Number(layout.preamble.at(-1)?.split(layout.delimiter)[increment.index])
    : value;
  return interval && interval > 0 ? { value: interval, unit } : undefined;
}

function intervalOf(layout: Layout, dialect: Dialect, options: CurrentFileOptions): number | undefined {
  const stated = statedInterval(layout);
  if (!stated) return undefined;
  const intervalMs = convert(stated.value, stated.unit ?? options.timeUnit ?? dialect.timeUnit ?? "", "ms");
  if (intervalMs !== undefined) return intervalMs;
  throw invalidFile(layout.path, "its sample interval has no unit. Give it with --time-unit (s, ms or us).");
}

/** Reads the time of each row in turn, in the unit of its field, or in milliseconds for dates and clocks. */
export function timeReader(source: TimeSource): (cells: readonly string[]) => number | Unreadable {
  if (source.kind === "even") return () => 0;
  const calendar = new Calendar();

  function required(field: Field, cells: readonly string[]): number | Unreadable {
    const value = readField(field, cells) ?? Number.NaN;
    return Number.isNaN(value) ? new Unreadable(`column ${field.column.label} has no time`) : value;
  }

  function momentMs(columns: readonly LogColumn[], cells: readonly string[]): number | Unreadable {
    const text = columns.map(({ index }) => cells[index] ?? "").join(" ");
    const column = columns[0] as LogColumn;
    const moment = parseMoment(text, calendar.date);
    if (!moment) return unreadableCell(column, text, "is not a date or time");
    const advice = "could have its day or its month first. Write dates as YYYY-MM-DD";
    return calendar.millisecondsAt(moment) ?? unreadableCell(column, text, advice, true);
  }

  return (cells) => {
    const whole = source.kind === "number" ? required(source.field, cells) : momentMs(source.columns, cells);
    if (whole instanceof Unreadable || !source.fraction) return whole;
    const seconds = required(source.fraction, cells);
    return seconds instanceof Unreadable ? seconds : whole + seconds * (source.kind === "number" ? 1 : 1000);
  };
}
