import type { HidName } from "../../firmware-model/index.js";
import type { Measurement } from "../../results/index.js";
import { USAGE_MODES, type UsageMode, type UsageRow } from "./usage.js";

export interface Current {
  readonly amps: number;
  readonly uncertainty: number;
}

/** By rising voltage. A single point with no voltage stands for every voltage. */
export type CurrentCurve = readonly (Current & { readonly volts?: number })[];

/** All that a projection needs to know of a unit. */
export interface UnitCurrents {
  readonly modes: Readonly<Partial<Record<UsageMode, CurrentCurve>>>;
  /** The pace at which `typing` was measured. */
  readonly keystrokesPerSecond?: number;
  /** The lowest supply at which the unit worked, if it was seen to stop below it. */
  readonly stopsBelowVolts?: number;
}

function blend(a: Current, aWeight: number, b: Current, bWeight: number): Current {
  // One meter's errors are alike in every reading, so they are weighted as the readings are.
  return {
    amps: aWeight * a.amps + bWeight * b.amps,
    uncertainty: Math.abs(aWeight * a.uncertainty + bWeight * b.uncertainty),
  };
}

/** Outside the curve it errs towards a short life: no less current above it, and constant power below it. */
export function currentAt(curve: CurrentCurve, volts: number): Current {
  const above = curve.find((point) => (point.volts ?? volts) >= volts);
  const below = curve.findLast((point) => (point.volts ?? volts) <= volts);
  if (!below && above) return blend(above, (above.volts ?? volts) / volts, above, 0);
  if (!below) throw new RangeError("A current curve needs at least one point");
  if (!above || above === below) return below;
  const [lowVolts = volts, highVolts = volts] = [below.volts, above.volts];
  const share = (volts - lowVolts) / (highVolts - lowVolts);
  return blend(below, 1 - share, above, share);
}

/** The modes that `rows` call for and `currents` lack. */
export function missingModes({ modes }: UnitCurrents, rows: readonly UsageRow[]): UsageMode[] {
  const wanted = rows.flatMap(({ mode }): UsageMode[] => (mode === "typing" ? [mode, "idle"] : [mode]));
  return [...new Set(wanted)].filter((mode) => !modes[mode]);
}

/** At another pace than was measured, each keystroke is taken to cost the same charge above idle. */
export function currentOfRow(currents: UnitCurrents, row: UsageRow, volts: number): Current {
  const own = currentAt(currents.modes[row.mode] ?? [], volts);
  if (!row.keystrokesPerSecond || !currents.keystrokesPerSecond) return own;
  const pace = row.keystrokesPerSecond / currents.keystrokesPerSecond;
  return blend(own, pace, currentAt(currents.modes.idle ?? [], volts), 1 - pace);
}

function curveOf(stem: string, measurements: readonly Measurement[]): CurrentCurve | undefined {
  const points = [];
  for (const { name, value, uncertainty = 0 } of measurements) {
    const match = name.startsWith(stem) && /^(?:At([\d.]+)V)?$/.exec(name.slice(stem.length));
    if (!match) continue;
    // A hole in a curve would be bridged without a word.
    if (typeof value !== "number") return undefined;
    points.push({ amps: value, uncertainty, volts: match[1] === undefined ? undefined : Number(match[1]) });
  }
  return points.length > 0 ? points.sort((a, b) => (a.volts ?? 0) - (b.volts ?? 0)) : undefined;
}

/** From the measurements of a `battery` or `soak` run, whether it is under way or stored. */
export function measuredCurrents(unit: HidName, measurements: readonly Measurement[]): UnitCurrents {
  const valueNamed = (name: string): Measurement["value"] | undefined =>
    measurements.find((measurement) => measurement.name === `${unit}.${name}`)?.value;
  const numberNamed = (name: string): number | undefined => Number(valueNamed(name)) || undefined;
  return {
    modes: Object.fromEntries(
      USAGE_MODES[unit].map((mode) => [mode, curveOf(`${unit}.${mode}Current`, measurements)]),
    ),
    keystrokesPerSecond: numberNamed("typingRate"),
    stopsBelowVolts: valueNamed("worksAcrossRange") === false ? numberNamed("worksDownTo") : undefined,
  };
}
