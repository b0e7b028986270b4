// When each key is pressed. It is a pure function of the time played, so a resumed run takes it up anywhere.

import type { Usage } from "hidbench";
import { typingAt } from "../shared/life-sweep.js";

export interface Keystroke {
  readonly dueMs: number;
  readonly periodMs: number;
  readonly holdMs: number;
}

const HOUR_MS = 3_600_000;
const HOURS_PER_DAY = 24;

/** Each hour holds a 24th of its day's typing, at its start. So a soak of any whole hours is true to its day. */
export function* keystrokesBetween(
  rows: Usage["keyboard"],
  fromMs: number,
  untilMs: number,
): Generator<Keystroke> {
  const kinds = new Map(rows.map(({ day, daysPerWeek }) => [day, daysPerWeek]));
  const week = [...kinds].flatMap(([day, count]) => Array<string>(count).fill(day));
  for (let hour = Math.floor(fromMs / HOUR_MS); hour * HOUR_MS < untilMs; hour++) {
    const today = week[Math.floor(hour / HOURS_PER_DAY) % week.length];
    let startMs = hour * HOUR_MS;
    for (const { day, hoursPerDay, keystrokesPerSecond } of rows) {
      if (day !== today || keystrokesPerSecond === undefined) continue;
      const burstMs = (hoursPerDay * HOUR_MS) / HOURS_PER_DAY;
      const periodMs = 1000 / keystrokesPerSecond;
      const { holdMs } = typingAt(keystrokesPerSecond);
      for (let index = 0; index < Math.round(burstMs / periodMs); index++) {
        const dueMs = startMs + index * periodMs;
        if (dueMs >= fromMs && dueMs < untilMs) yield { dueMs, periodMs, holdMs };
      }
      startMs += burstMs;
    }
  }
}

export function keystrokesIn(rows: Usage["keyboard"], durationMs: number): number {
  let count = 0;
  for (const _keystroke of keystrokesBetween(rows, 0, durationMs)) count++;
  return count;
}
