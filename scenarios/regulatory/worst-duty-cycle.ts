/** 47 CFR 15.35(c) averages over the worst stretch of this length. */
const DUTY_WINDOW_MS = 100;

/** The largest share of any 100 ms for which a zero-span trace is above `thresholdDbm`. NaN if it is shorter. */
export function worstDutyCycle(levelsDbm: ArrayLike<number>, sweepMs: number, thresholdDbm: number): number {
  const windowPoints = Math.round((DUTY_WINDOW_MS / sweepMs) * (levelsDbm.length - 1));
  if (!(windowPoints >= 1 && windowPoints <= levelsDbm.length)) return Number.NaN;
  const onAt = (point: number): number => Number((levelsDbm[point] ?? Number.NaN) > thresholdDbm);
  let [onPoints, most] = [0, 0];
  for (let point = 0; point < levelsDbm.length; point++) {
    onPoints += onAt(point) - onAt(point - windowPoints);
    most = Math.max(most, onPoints);
  }
  return most / windowPoints;
}
