import { type Battery, CELLS, capacityOf, cellVolts, usableShare } from "./cells.js";
import { currentOfRow, type UnitCurrents } from "./currents.js";
import { DAYS_PER_WEEK, HOURS_PER_DAY, hoursPerWeek, sum, type UsageMode, type UsageRow } from "./usage.js";

/** The ends follow from the meter's accuracy alone. They say nothing of how cells or people differ. */
export interface Interval {
  readonly value: number;
  readonly min: number;
  readonly max: number;
}

interface ModeCharge {
  readonly mode: UsageMode;
  readonly hoursPerWeek: number;
  readonly meanAmps: number;
  readonly weeklyMah: number;
}

export interface LifeEstimate {
  /** The guide's arithmetic: hours times current, at the mean of 1.25 V and 1.4 V a cell. */
  readonly weeklyMah: Interval;
  readonly modes: readonly ModeCharge[];
  /** The guide's arithmetic: capacity over mean current. */
  readonly simpleDays: Interval;
  /** With the discharge curve, the cut-off and self-discharge. */
  readonly days: Interval;
  readonly selfDischargeMah: number;
  /** Still in the cells at the cut-off. */
  readonly strandedMah: number;
}

/** The guide measures two cells at 2.5 V and 2.8 V, and takes the plain mean. */
const GUIDE_CELL_VOLTS = [1.25, 1.4];
/** About the radio at full power with its processor. It is this pulse that first meets the cut-off. */
const PULSE_AMPS = 0.04;
const SLICES = 200;
const DAYS_PER_YEAR = 365.25;

/** Goes down the discharge curve in slices of charge. `loadMahPerDay` is asked at each slice's voltage. */
export function discharge(
  battery: Battery,
  loadMahPerDay: (volts: number) => number,
): { days: number; selfDischargeMah: number; strandedMah: number; curve: { day: number; volts: number }[] } {
  const cell = CELLS[battery.cell];
  const capacityMah = capacityOf(battery);
  const usable = usableShare(cell, battery.cutOffVolts, PULSE_AMPS);
  const leakMahPerDay = (capacityMah * cell.selfDischargePerYear) / DAYS_PER_YEAR;
  const curve = [];
  let days = 0;
  for (let slice = 0; slice < SLICES; slice++) {
    const volts = battery.cells * cellVolts(cell, (usable * (slice + 0.5)) / SLICES);
    days += (capacityMah * usable) / SLICES / (Math.max(0, loadMahPerDay(volts)) + leakMahPerDay);
    curve.push({ day: days, volts });
  }
  return { days, selfDischargeMah: days * leakMahPerDay, strandedMah: capacityMah * (1 - usable), curve };
}

/** `errorSign` moves every current to one end of its uncertainty. */
function weeklyMahAt(
  currents: UnitCurrents,
  rows: readonly UsageRow[],
  volts: number,
  errorSign = 0,
): number {
  return sum(
    rows.map((row) => {
      const { amps, uncertainty } = currentOfRow(currents, row, volts);
      return 1000 * (amps + errorSign * uncertainty) * hoursPerWeek(row);
    }),
  );
}

export function dischargeInUse(
  currents: UnitCurrents,
  rows: readonly UsageRow[],
  battery: Battery,
  errorSign = 0,
): ReturnType<typeof discharge> {
  const cutOffVolts = Math.max(battery.cutOffVolts, (currents.stopsBelowVolts ?? 0) / battery.cells);
  return discharge(
    { ...battery, cutOffVolts },
    (volts) => weeklyMahAt(currents, rows, volts, errorSign) / DAYS_PER_WEEK,
  );
}

function intervalOf(valueAt: (errorSign: number) => number): Interval {
  const ends = [valueAt(-1), valueAt(1)];
  return { value: valueAt(0), min: Math.min(...ends), max: Math.max(...ends) };
}

/** Every mode that `rows` call for must be among `currents`. */
export function estimateLife(
  currents: UnitCurrents,
  rows: readonly UsageRow[],
  battery: Battery,
): LifeEstimate {
  const guideMah = (some: readonly UsageRow[], errorSign = 0): number =>
    sum(GUIDE_CELL_VOLTS.map((volts) => weeklyMahAt(currents, some, battery.cells * volts, errorSign))) /
    GUIDE_CELL_VOLTS.length;
  const modes = [...new Set(rows.map(({ mode }) => mode))].map((mode) => {
    const own = rows.filter((row) => row.mode === mode);
    const [hours, weeklyMah] = [sum(own.map(hoursPerWeek)), guideMah(own)];
    return { mode, hoursPerWeek: hours, meanAmps: weeklyMah / hours / 1000, weeklyMah };
  });
  const { selfDischargeMah, strandedMah } = dischargeInUse(currents, rows, battery);
  return {
    weeklyMah: intervalOf((errorSign) => guideMah(rows, errorSign)),
    modes,
    simpleDays: intervalOf(
      (errorSign) => (DAYS_PER_WEEK * capacityOf(battery)) / Math.max(0, guideMah(rows, errorSign)),
    ),
    days: intervalOf((errorSign) => dischargeInUse(currents, rows, battery, errorSign).days),
    selfDischargeMah,
    strandedMah,
  };
}

/** For a current that is the same all week, and at every voltage. */
export function steadyLife(amps: number, battery: Battery): { simpleDays: number; days: number } {
  const mahPerDay = 1000 * amps * HOURS_PER_DAY;
  return { simpleDays: capacityOf(battery) / mahPerDay, days: discharge(battery, () => mahPerDay).days };
}
