import type { InstrumentConfig } from "./bench-config.js";

/** Undefined up to and including the due date, by the local calendar. */
export function calibrationProblem(
  { name, calibrationDue }: Pick<InstrumentConfig, "name" | "calibrationDue">,
  now: Date,
): string | undefined {
  if (calibrationDue === undefined || now <= new Date(`${calibrationDue}T23:59:59.999`)) return undefined;
  return `${name}: its calibration was due on ${calibrationDue}`;
}
