const DAY_MS = 86_400_000;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const LONGEST_MOMENT = 64;

const CLOCK =
  /(?:^|[T _,]+)(\d{1,4}):(\d\d)(?::(\d\d))?(?:[.,:](\d+))? ?([ap]\.?m\.?)? ?(?:Z|UTC|GMT)? ?(?:([+-]\d\d):?(\d\d)?)?(?= |$)/i;
const COMPACT = /^(\d{4})(\d\d)(\d\d)[T_](\d\d)(\d\d)(\d\d)/;

/** A date, a time of day, or both. */
export interface Moment {
  /** As written, or "" if there is none. */
  readonly date: string;
  /** Since midnight UTC, where the text gives its zone. */
  readonly clockMs: number | undefined;
}

/** `knownDate` is a date that has been seen already, and need not be checked again on every row. */
export function parseMoment(cell: string, knownDate = ""): Moment | undefined {
  if (cell.length > LONGEST_MOMENT) return undefined;
  const text = cell.replace(/\s+/g, " ").replace(COMPACT, "$1-$2-$3 $4:$5:$6");
  const match = CLOCK.exec(text);
  if (!match) return daysOf(text).length > 0 ? { date: text, clockMs: undefined } : undefined;

  const [, first, second, third, fraction, half, zoneHours = "0", zoneMinutes = "0"] = match;
  // A spreadsheet shows a time with a fraction as minutes and seconds.
  const parts =
    third === undefined && fraction !== undefined ? [0, first, second] : [first, second, third ?? 0];
  const [written = 0, minutes = 0, seconds = 0] = parts.map(Number);
  const hours = half ? (written % 12) + (/^p/i.test(half) ? 12 : 0) : written;
  const zone = Number(zoneHours) * 60 + Number(zoneMinutes) * (zoneHours.startsWith("-") ? -1 : 1);
  const date = text.replace(match[0], " ").trim();
  if (minutes > 59 || seconds > 60 || (date !== "" && date !== knownDate && daysOf(date).length === 0))
    return undefined;
  return {
    date,
    clockMs: ((hours * 60 + minutes - zone) * 60 + seconds + Number(`0.${fraction ?? 0}`)) * 1000,
  };
}

/** The days since 1970 that a date could mean, day first and month first. NaN where an order does not fit. */
function daysOf(date: string): number[] {
  const numeric = /^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?$/.exec(date);
  const readings = numeric ? numericReadings(numeric) : namedReadings(date);
  const days = readings.map(([year = 0, month = 0, day = 0]) =>
    month >= 1 && month <= 12 && day >= 1 && day <= 31
      ? Date.UTC(year < 100 ? 2000 + year : year, month - 1, day) / DAY_MS
      : Number.NaN,
  );
  return days.some(Number.isFinite) ? days : [];
}

function numericReadings([, first, , second, third]: RegExpExecArray): number[][] {
  const inOrder = [first, second, third].map(Number);
  if (first?.length === 4) return [inOrder, inOrder];
  return [inOrder.toReversed(), [third, first, second].map(Number)];
}

/** "17-Mar-2016", "March 17, 2016" and "Thu Mar 17 2016". */
function namedReadings(date: string): number[][] {
  const words = date.toLowerCase().match(/[a-z]+|\d+/g) ?? [];
  const month = MONTHS.findIndex((name) => words.some((word) => word.startsWith(name))) + 1;
  const [first, second, ...others] = words.map(Number).filter(Number.isFinite);
  if (first === undefined || second === undefined || others.length > 0 || words.length > 5) return [];
  const reading = first > 31 ? [first, month, second] : [second, month, first];
  return [reading, reading];
}

/** Turns a log's dates and times of day into milliseconds, without needing to know if day or month is first. */
export class Calendar {
  /** Of the last row. */
  date: string | undefined;
  private dayMs = 0;
  private lastClockMs = 0;

  /** Undefined if the gap since the last date depends on whether day or month is first. */
  millisecondsAt({ date, clockMs = 0 }: Moment): number | undefined {
    if (date === "" && clockMs < this.lastClockMs - DAY_MS / 2) this.dayMs += DAY_MS;
    if (this.date !== undefined && date !== this.date) {
      const before = daysOf(this.date);
      const steps = daysOf(date)
        .map((day, order) => day - (before[order] ?? Number.NaN))
        .filter(Number.isFinite);
      // A log that runs past midnight moves on by one day, where the other order would jump by a month.
      const step = steps.find((days) => Math.abs(days) <= 1 || steps.every((other) => other === days));
      if (step === undefined) return undefined;
      this.dayMs += step * DAY_MS;
    }
    this.date = date;
    this.lastClockMs = clockMs;
    return this.dayMs + clockMs;
  }
}
