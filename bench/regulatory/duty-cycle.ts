/** Added to a peak reading, it gives the average field strength: so 20 log, as for a voltage. */
export function dutyCorrectionDb(dutyCycle: number): number {
  return 20 * Math.log10(dutyCycle);
}
