import type { HidName } from "../../firmware-model/index.js";

/** `searching` is typing with no receiver in reach. */
export const USAGE_MODES = {
  keyboard: ["typing", "searching", "idle"],
  mouse: ["active", "rest1", "rest2", "rest3"],
} as const satisfies Record<HidName, readonly string[]>;

export type UsageMode = (typeof USAGE_MODES)[HidName][number];

/** Where each unit spends the time that a usage model does not account for. */
const RESTING_MODE = { keyboard: "idle", mouse: "rest3" } as const;

/** So many hours in one mode, on each day of one kind. */
export interface UsageRow {
  readonly day: string;
  readonly daysPerWeek: number;
  readonly mode: UsageMode;
  readonly hoursPerDay: number;
  /** Present when the mode is `typing`. */
  readonly keystrokesPerSecond?: number;
}

/** For each unit, rows that add up to a whole week. */
export type Usage = Readonly<Record<HidName, readonly UsageRow[]>>;

export const HOURS_PER_DAY = 24;
export const DAYS_PER_WEEK = 7;
export const GUIDE_KEYSTROKES_PER_SECOND = 6;

const WORKING = { day: "working", daysPerWeek: 5 };
const WEEKEND = { day: "weekend", daysPerWeek: 2 };

/** The keyboard's is from the CY4672 guide, pp. 107 and 108. The mouse's is assumed. */
export const DEFAULT_USAGE: Usage = {
  keyboard: [
    { ...WORKING, mode: "typing", hoursPerDay: 4, keystrokesPerSecond: GUIDE_KEYSTROKES_PER_SECOND },
    { ...WORKING, mode: "idle", hoursPerDay: 20 },
    { ...WEEKEND, mode: "idle", hoursPerDay: 24 },
  ],
  mouse: [
    { ...WORKING, mode: "active", hoursPerDay: 1 },
    { ...WORKING, mode: "rest1", hoursPerDay: 2 },
    { ...WORKING, mode: "rest2", hoursPerDay: 2 },
    { ...WORKING, mode: "rest3", hoursPerDay: 19 },
    { ...WEEKEND, mode: "rest3", hoursPerDay: 24 },
  ],
};

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const hoursPerWeek = (row: UsageRow): number => row.hoursPerDay * row.daysPerWeek;

/** Fills each kind of day up to 24 hours, and the week up to seven days, with the unit at rest. */
export function wholeWeek(unit: HidName, rows: readonly UsageRow[]): UsageRow[] {
  const mode = RESTING_MODE[unit];
  const days = new Map(rows.map(({ day, daysPerWeek }) => [day, daysPerWeek]));
  const filled = [...days].flatMap(([day, daysPerWeek]) => {
    const own = rows.filter((row) => row.day === day);
    const hoursPerDay = HOURS_PER_DAY - sum(own.map((row) => row.hoursPerDay));
    return [...own, { day, daysPerWeek, mode, hoursPerDay }];
  });
  const daysPerWeek = DAYS_PER_WEEK - sum([...days.values()]);
  filled.push({ day: "(other days)", daysPerWeek, mode, hoursPerDay: HOURS_PER_DAY });
  return filled.filter((row) => hoursPerWeek(row) > 1e-9);
}

/** The same week with `factor` times as much use. Undefined if a day has too few hours for that. */
export function scaledUsage(
  unit: HidName,
  rows: readonly UsageRow[],
  factor: number,
): UsageRow[] | undefined {
  const busy = rows
    .filter(({ mode }) => mode !== RESTING_MODE[unit])
    .map((row) => ({ ...row, hoursPerDay: factor * row.hoursPerDay }));
  const week = wholeWeek(unit, busy);
  return sum(week.map(hoursPerWeek)) > HOURS_PER_DAY * DAYS_PER_WEEK + 1e-6 ? undefined : week;
}
