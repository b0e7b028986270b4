// What `battery` and `soak` settle before anything moves.

import {
  type Battery,
  CELL_NAMES,
  DEFAULT_BATTERY,
  InputError,
  loadUsage,
  type PlanContext,
  type Usage,
} from "hidbench";

export const LIFE_OPTIONS = {
  usage: { default: "", description: "a usage-model file, YAML or CSV; the guide's model if left out" },
  cell: { default: DEFAULT_BATTERY.cell, choices: CELL_NAMES, description: "AA, unless it says aaa" },
  cells: { default: DEFAULT_BATTERY.cells, min: 1, max: 3, integer: true, description: "in series" },
  capacity: { default: 0, unit: "mAh", min: 0, max: 100_000, description: "0 for the cell's usual capacity" },
  cutOff: {
    default: DEFAULT_BATTERY.cutOffVolts,
    unit: "V",
    min: 0.5,
    max: 1.25,
    description: "for each cell, where the unit stops working",
  },
} as const;

interface LifeOptions {
  readonly usage: string;
  readonly cell: Battery["cell"];
  readonly cells: number;
  readonly capacity: number;
  readonly cutOff: number;
}

export interface LifePlan {
  readonly usage: Usage;
  readonly usesDefaultUsage: boolean;
  readonly battery: Battery;
  /** Falling, and none above the bench file's cap. */
  readonly sweepVolts: readonly number[];
  readonly isWired: PlanContext<unknown>["isWired"];
}

/** From a fresh alkaline cell to a spent one, by way of the guide's two voltages. */
const SWEEP_CELL_VOLTS = [1.6, 1.4, 1.25, 1.1, 1];

export async function planLife(plan: PlanContext<LifeOptions>): Promise<LifePlan> {
  const { cell, cells, capacity, cutOff } = plan.options;
  const { usage, sha256 } = await loadUsage(plan.options.usage);
  if (sha256) plan.dependsOn(plan.options.usage, sha256);

  const capVolts = plan.caps.supplyVolts ?? Number.POSITIVE_INFINITY;
  if (capVolts < cells * cutOff) {
    const problem = `The bench file caps the supply at ${capVolts} V, below the cut-off of ${cells} cells.`;
    throw new InputError("input.usage", `${problem} Set cells or cutOff to suit the unit.`);
  }
  const sweep = SWEEP_CELL_VOLTS.filter((volts) => volts >= cutOff).map((volts) =>
    Math.min(capVolts, Number((cells * volts).toFixed(3))),
  );
  return {
    usage,
    usesDefaultUsage: sha256 === undefined,
    battery: { cell, cells, cutOffVolts: cutOff, capacityMah: capacity || undefined },
    sweepVolts: [...new Set(sweep)],
    isWired: plan.isWired,
  };
}
