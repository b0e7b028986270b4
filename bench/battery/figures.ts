import type { HidName } from "../../firmware-model/index.js";
import type { Figure, SeriesInput, TableFigure } from "../../results/index.js";
import { type Battery, CELL_NAMES, capacityOf } from "./cells.js";
import { missingModes, type UnitCurrents } from "./currents.js";
import { dischargeInUse, estimateLife } from "./projection.js";
import { scaledUsage, type UsageRow } from "./usage.js";

export interface LifeCase {
  readonly unit: HidName;
  readonly currents: UnitCurrents;
  readonly rows: readonly UsageRow[];
  readonly battery: Battery;
}

const OTHER_USAGE = { "never used": 0, "half the use": 0.5, "twice the use": 2 };
const SEARCHING_HOURS_A_WEEK = 1;

function withCell(battery: Battery, cell: Battery["cell"]): Battery {
  return cell === battery.cell ? battery : { ...battery, cell, capacityMah: undefined };
}

function chargeTable({ unit, currents, rows, battery }: LifeCase): TableFigure {
  const { modes, weeklyMah } = estimateLife(currents, rows, battery);
  return {
    kind: "table",
    title: `Where the ${unit}'s charge goes`,
    columns: [
      { label: "Mode" },
      { label: "A week", unit: "h" },
      { label: "Current", unit: "A" },
      { label: "Charge a week", unit: "mAh" },
      { label: "Share", unit: "%" },
    ],
    rows: modes.map((own) => [
      own.mode,
      own.hoursPerWeek,
      own.meanAmps,
      own.weeklyMah,
      (100 * own.weeklyMah) / weeklyMah.value,
    ]),
  };
}

function cellTable({ unit, currents, rows, battery }: LifeCase): TableFigure {
  const days = ["Simple life", "Projected life", "At least", "At most"];
  return {
    kind: "table",
    title: `The ${unit} on each cell`,
    columns: [
      { label: "Cell" },
      { label: "Capacity", unit: "mAh" },
      ...days.map((label) => ({ label, unit: "d" })),
      { label: "Self-discharge", unit: "mAh" },
      { label: "Left at cut-off", unit: "mAh" },
    ],
    rows: CELL_NAMES.map((cell) => {
      const other = withCell(battery, cell);
      const life = estimateLife(currents, rows, other);
      const { value, min, max } = life.days;
      const figures = [life.simpleDays.value, value, min, max, life.selfDischargeMah, life.strandedMah];
      return [cell, capacityOf(other), ...figures.map(Math.round)];
    }),
    caption:
      "Simple life is capacity over mean current. The projection adds the discharge curve, the cut-off and " +
      "self-discharge. Its interval is the meter's accuracy alone.",
  };
}

/** Takes the time out of idling. */
function withSearching(rows: readonly UsageRow[]): UsageRow[] | undefined {
  const idle = rows.find(({ mode, hoursPerDay }) => mode === "idle" && hoursPerDay >= SEARCHING_HOURS_A_WEEK);
  if (!idle) return undefined;
  const hoursPerDay = SEARCHING_HOURS_A_WEEK / idle.daysPerWeek;
  return [
    ...rows.filter((row) => row !== idle),
    { ...idle, hoursPerDay: idle.hoursPerDay - hoursPerDay },
    { ...idle, mode: "searching", hoursPerDay },
  ];
}

function usageTable({ unit, currents, rows, battery }: LifeCase): TableFigure {
  const cases: [string, readonly UsageRow[] | undefined][] = [["as given", rows]];
  for (const [name, factor] of Object.entries(OTHER_USAGE))
    cases.push([name, scaledUsage(unit, rows, factor)]);
  cases.push(["plus 1 h a week of typing with no receiver", withSearching(rows)]);
  return {
    kind: "table",
    title: `The ${unit} in other use, on ${battery.cell} cells`,
    columns: [
      { label: "Usage" },
      { label: "Charge a week", unit: "mAh" },
      { label: "Projected life", unit: "d" },
    ],
    rows: cases.flatMap(([name, other]) => {
      if (!other || missingModes(currents, other).length > 0) return [];
      const { weeklyMah, days } = estimateLife(currents, other, battery);
      return [[name, weeklyMah.value, Math.round(days.value)]];
    }),
  };
}

export function lifeTables(lifeCase: LifeCase): TableFigure[] {
  return [chargeTable(lifeCase), cellTable(lifeCase), usageTable(lifeCase)];
}

export function lifeFigures(lifeCase: LifeCase): Figure<SeriesInput>[] {
  const { unit, currents, rows, battery } = lifeCase;
  const discharging: Figure<SeriesInput> = {
    kind: "plot",
    title: `The ${unit}'s cells over their life`,
    x: { label: "time", unit: "d" },
    y: { label: "battery", unit: "V" },
    series: [...new Set([battery.cell, "alkaline", "nimh", "lithium"] as const)].map((cell) => {
      const { curve } = dischargeInUse(currents, rows, withCell(battery, cell));
      return { name: cell, x: curve.map(({ day }) => day), y: curve.map(({ volts }) => volts) };
    }),
  };
  const swept = Object.entries(currents.modes).filter(([, curve]) => curve && curve.length > 1);
  const sweep: Figure<SeriesInput> = {
    kind: "plot",
    title: `The ${unit}'s current against its supply`,
    x: { label: "supply", unit: "V" },
    y: { label: "current", unit: "A", logarithmic: true },
    series: swept.map(([name, curve]) => ({
      name,
      x: curve.map(({ volts = 0 }) => volts),
      y: curve.map(({ amps }) => amps),
    })),
  };
  return [...lifeTables(lifeCase), ...(swept.length > 0 ? [sweep] : []), discharging];
}
