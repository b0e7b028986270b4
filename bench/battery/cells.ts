// Cells at low drain and 21 °C. The curves are good to about 50 mV; makers differ by more than that in capacity.

export interface Cell {
  readonly capacityMah: number;
  /** With no load, at each tenth of the capacity from fresh to spent. */
  readonly curveVolts: readonly number[];
  /** Fresh, half used and spent. */
  readonly ohms: readonly number[];
  /** Of the capacity. */
  readonly selfDischargePerYear: number;
}

const ALKALINE = {
  curveVolts: [1.58, 1.4, 1.35, 1.3, 1.28, 1.25, 1.23, 1.19, 1.15, 1.1, 1.0],
  ohms: [0.3, 0.3, 1],
  selfDischargePerYear: 0.025,
};
/** The low-self-discharge kind. Ordinary NiMH loses as much in a month. */
const NIMH = {
  curveVolts: [1.4, 1.3, 1.28, 1.27, 1.26, 1.25, 1.24, 1.23, 1.21, 1.15, 1.0],
  ohms: [0.025, 0.025, 0.025],
  selfDischargePerYear: 0.15,
};
/** Li-FeS2. Its curve is an estimate. */
const LITHIUM = {
  curveVolts: [1.8, 1.72, 1.7, 1.68, 1.62, 1.52, 1.48, 1.45, 1.42, 1.36, 0.9],
  ohms: [0.2, 0.2, 0.2],
  selfDischargePerYear: 0.1 / 15,
};

/** AA, unless the name says otherwise. */
export const CELLS = {
  alkaline: { ...ALKALINE, capacityMah: 2800 },
  nimh: { ...NIMH, capacityMah: 1900 },
  lithium: { ...LITHIUM, capacityMah: 3000 },
  "alkaline-aaa": { ...ALKALINE, capacityMah: 1150 },
  "nimh-aaa": { ...NIMH, capacityMah: 800 },
  "lithium-aaa": { ...LITHIUM, capacityMah: 1200 },
} as const satisfies Record<string, Cell>;

export type CellName = keyof typeof CELLS;
export const CELL_NAMES = Object.keys(CELLS) as readonly CellName[];

/** Cells of one kind in series. */
export interface Battery {
  readonly cell: CellName;
  readonly cells: number;
  /** For each cell. */
  readonly cutOffVolts: number;
  /** In place of the cell's usual capacity. */
  readonly capacityMah?: number;
}

/** The CY4672 mouse turns off at 1.8 V (guide, p. 43). The keyboard is assumed to do the same. */
export const DEFAULT_BATTERY: Battery = { cell: "alkaline", cells: 2, cutOffVolts: 0.9 };

export function capacityOf({ cell, capacityMah }: Battery): number {
  return capacityMah ?? CELLS[cell].capacityMah;
}

function along(table: readonly number[], used: number): number {
  const place = used * (table.length - 1);
  const index = Math.min(Math.floor(place), table.length - 2);
  const [from = 0, to = 0] = [table[index], table[index + 1]];
  return from + (to - from) * (place - index);
}

/** `used` is a share of the capacity, from 0 to 1. */
export function cellVolts(cell: Cell, used: number, loadAmps = 0): number {
  return along(cell.curveVolts, used) - loadAmps * along(cell.ohms, used);
}

/** The share of the capacity that has been used when the loaded cell falls to the cut-off. */
export function usableShare(cell: Cell, cutOffVolts: number, loadAmps = 0): number {
  if (cellVolts(cell, 1, loadAmps) >= cutOffVolts) return 1;
  let [usable, tooLow] = [0, 1];
  while (tooLow - usable > 1e-9) {
    const middle = (usable + tooLow) / 2;
    if (cellVolts(cell, middle, loadAmps) >= cutOffVolts) usable = middle;
    else tooLow = middle;
  }
  return usable;
}
