/** When the shift began that `now` falls in. `startsMinutes` count from local midnight. */
export function shiftStart(startsMinutes: readonly number[], now: Date): Date {
  const startsOn = (day: number): number[] =>
    startsMinutes.map((minutes) => new Date(now.getFullYear(), now.getMonth(), day, 0, minutes).getTime());
  const starts = [...startsOn(now.getDate() - 1), ...startsOn(now.getDate())];
  return new Date(Math.max(...starts.filter((startMs) => startMs <= now.getTime())));
}
