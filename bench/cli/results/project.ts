import { existsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../../drivers/errors.js";
import type { HidName } from "../../../firmware-model/index.js";
import { VIRTUAL_NOTICE } from "../../../results/findings.js";
import { formatQuantity, type RunRecord, type TableFigure } from "../../../results/index.js";
import { readRecord } from "../../../results/read-record.js";
import { type Battery, CELL_NAMES, type CellName, capacityOf } from "../../battery/cells.js";
import { measuredCurrents, missingModes } from "../../battery/currents.js";
import { type LifeCase, lifeTables } from "../../battery/figures.js";
import { loadUsage } from "../../battery/load-usage.js";
import { estimateLife, type Interval } from "../../battery/projection.js";
import type { Usage } from "../../battery/usage.js";
import { printJson, printLines, tabulate, tell } from "../output.js";
import { locate } from "./runs.js";

export interface ProjectFlags {
  readonly out: string;
  readonly usage?: string;
  readonly cell?: CellName;
  readonly capacity?: number;
  readonly cutOff?: number;
  readonly json?: boolean;
}

const UNITS: readonly HidName[] = ["keyboard", "mouse"];

function batteryOf({ id, options }: RunRecord, flags: ProjectFlags): Battery {
  const { cells, cutOff, capacity } = options;
  const ownCell = CELL_NAMES.find((name) => name === options.cell);
  if (!ownCell || typeof cells !== "number" || typeof cutOff !== "number")
    throw new InputError("input.usage", `${id} is not a run of battery or soak.`);
  const cell = flags.cell ?? ownCell;
  const ownCapacity = cell === ownCell ? Number(capacity) || undefined : undefined;
  return { cell, cells, cutOffVolts: flags.cutOff ?? cutOff, capacityMah: flags.capacity ?? ownCapacity };
}

/** The run's own copy, as the file that it was given may have changed since. */
async function usageOf(record: RunRecord, path: string): Promise<Usage> {
  if (!record.options.usage) return (await loadUsage()).usage;
  const stored = record.steps
    .flatMap((step) => step.attachments ?? [])
    .find(({ name }) => name === "usage.json");
  const file = stored && join(statSync(path).isDirectory() ? path : dirname(path), stored.file);
  if (file && existsSync(file)) return (await loadUsage(file)).usage;
  throw new InputError(
    "input.usage",
    `The usage model of ${record.id} is not beside its record. Give --usage.`,
  );
}

function tableLines({ title, columns, rows }: TableFigure): string[] {
  const cells = rows.map((row) =>
    row.map((value, index) => formatQuantity(value, columns[index]?.unit ?? "")),
  );
  return ["", title, ...tabulate([columns.map(({ label }) => label), ...cells])];
}

function caseLines(lifeCase: LifeCase): string[] {
  const { unit, currents, rows, battery } = lifeCase;
  const { weeklyMah, days } = estimateLife(currents, rows, battery);
  const shown = ({ value, min, max }: Interval, symbol: string): string =>
    `${formatQuantity(value, symbol, 3)} (${formatQuantity(min, "", 3)} to ${formatQuantity(max, "", 3)})`;
  const life = `${shown(days, "d")} on ${battery.cells} ${battery.cell} cells of ${capacityOf(battery)} mAh`;
  return [
    `${unit}: ${shown(weeklyMah, "mAh")} a week, ${life}`,
    ...lifeTables(lifeCase).flatMap(tableLines),
    "",
  ];
}

/** Battery life from a stored run's currents. The run itself is left as it is. */
export async function project(run: string, flags: ProjectFlags): Promise<void> {
  const path = locate(run, flags.out);
  const record = readRecord(path);
  const battery = batteryOf(record, flags);
  const usage = flags.usage ? (await loadUsage(flags.usage)).usage : await usageOf(record, path);
  const measurements = record.steps.flatMap((step) => step.measurements);
  const cases = UNITS.flatMap((unit): LifeCase[] => {
    const currents = measuredCurrents(unit, measurements);
    const missing = missingModes(currents, usage[unit]);
    const withheld = measurements.some(({ name, value }) => name === `${unit}.batteryLife` && value === null);
    if (missing.length === 0 && !withheld) return [{ unit, currents, rows: usage[unit], battery }];
    if (withheld) tell(`Left out: the run withheld the ${unit}'s battery life.`);
    else if (Object.values(currents.modes).some(Boolean))
      tell(`Left out: the run has no current for the ${unit} in ${missing.join(", ")}.`);
    return [];
  });
  if (cases.length === 0) throw new InputError("input.usage", `${record.id} lacks currents that this takes.`);

  const { virtual } = record.bench;
  if (!flags.json) return printLines([...cases.flatMap(caseLines), ...(virtual ? [VIRTUAL_NOTICE] : [])]);
  const lives = cases.map(({ unit, currents, rows }) => [unit, estimateLife(currents, rows, battery)]);
  const cells = { ...battery, capacityMah: capacityOf(battery) };
  printJson({ run: record.id, virtual, battery: cells, ...Object.fromEntries(lives) });
}
