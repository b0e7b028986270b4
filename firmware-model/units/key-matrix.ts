import type { KeyboardDefects } from "../defects.js";
import { type Key, type KeyLayout, keyNamed } from "../protocol/keys.js";
import type { Scheduler } from "../scheduler.js";
import { Timer } from "../timing.js";

const COLUMNS = 32;
const ROWS = 8;
const CHATTER_MS = 25;

export interface Scan {
  /** Keys that read as closed, phantoms included. */
  readonly keys: readonly Key[];
  readonly ghosted: boolean;
}

/** A matrix of up to 32 x 8. With no diodes, as on the CY4672, a scan sees every row that any path joins to a column. */
export class KeyMatrix {
  /** A bit per closed row, for each column. */
  private readonly closedRows = new Uint8Array(COLUMNS);
  private readonly workingRows = new Uint8Array(COLUMNS).fill(0xff);
  private readonly stuckRows = new Uint8Array(COLUMNS);
  private readonly keysByColumn: Key[][] = Array.from({ length: COLUMNS }, () => []);
  private readonly chatteringKey: Key | undefined;
  private readonly chatter: Timer;

  constructor(
    scheduler: Scheduler,
    private readonly layout: KeyLayout,
    private readonly defects: KeyboardDefects,
    private readonly onChange: () => void,
  ) {
    const named = (name: string): Key => keyNamed(name, layout.keys);
    const [first, second] = defects.swappedKeys?.map(named) ?? [];
    for (const key of layout.keys) {
      let meaning = key;
      if (first && key === second) meaning = first;
      if (second && key === first) meaning = second;
      this.keysByColumn[key.column]?.push({ ...meaning, column: key.column, row: key.row });
    }
    for (const { column, row } of defects.openCrosspoints ?? []) setRow(this.workingRows, column, row, false);
    for (let column = 0; column < COLUMNS; column++) {
      for (const row of defects.openRows ?? []) setRow(this.workingRows, column, row, false);
    }
    for (const column of defects.openColumns ?? []) this.workingRows[column] = 0;
    if (defects.stuckKey) {
      const { column, row } = named(defects.stuckKey);
      setRow(this.stuckRows, column, row, true);
    }
    this.chatteringKey = defects.chatteringKey ? named(defects.chatteringKey) : undefined;
    this.chatter = new Timer(scheduler);
  }

  /** Whether any row line would raise an interrupt. */
  get isTouched(): boolean {
    for (let column = 0; column < COLUMNS; column++) if (this.rowsOf(column) !== 0) return true;
    return false;
  }

  setCrosspoint(column: number, row: number, closed: boolean): void {
    const wasClosed = ((this.closedRows[column] ?? 0) & (1 << row)) !== 0;
    this.move(column, row, closed);
    if (column !== this.chatteringKey?.column || row !== this.chatteringKey.row) return;
    this.chatter.stop();
    if (closed || !wasClosed) return;
    this.chatter.start(CHATTER_MS, () => {
      this.move(column, row, true);
      this.chatter.start(CHATTER_MS, () => this.move(column, row, false));
    });
  }

  scan(): Scan {
    const keys: Key[] = [];
    let ghosted = false;
    for (const { columns, rows } of this.joinedGroups()) {
      // Two columns that share two rows: one corner of that rectangle may be a phantom.
      const severalRows = (rows & (rows - 1)) !== 0;
      ghosted ||= columns.length > 1 && severalRows;
      for (const column of columns) {
        for (const key of this.keysByColumn[column] ?? []) if (rows & (1 << key.row)) keys.push(key);
      }
    }
    return { keys, ghosted: ghosted && !this.defects.noGhostDetection };
  }

  private move(column: number, row: number, closed: boolean): void {
    setRow(this.closedRows, column, row, closed);
    this.onChange();
  }

  private rowsOf(column: number): number {
    return ((this.closedRows[column] ?? 0) | (this.stuckRows[column] ?? 0)) & (this.workingRows[column] ?? 0);
  }

  /** Sets of columns and rows that closed keys and shorts join into one conductor. */
  private joinedGroups(): { columns: number[]; rows: number }[] {
    const { shortedColumns, shortedRows } = this.defects;
    const shortedRowBits = shortedRows ? (1 << shortedRows[0]) | (1 << shortedRows[1]) : 0;
    let groups: { columns: number[]; rows: number }[] = [];
    for (let column = 0; column < COLUMNS; column++) {
      let rows = this.rowsOf(column);
      if (shortedColumns?.includes(column))
        rows = this.rowsOf(shortedColumns[0]) | this.rowsOf(shortedColumns[1]);
      if (rows === 0) continue;
      if (rows & shortedRowBits) rows |= shortedRowBits;
      const touching = this.layout.hasDiodes ? [] : groups.filter((group) => group.rows & rows);
      groups = groups.filter((group) => !touching.includes(group));
      const columns = [column];
      for (const group of touching) {
        columns.unshift(...group.columns);
        rows |= group.rows;
      }
      groups.push({ columns, rows });
    }
    return groups;
  }
}

function setRow(columns: Uint8Array, column: number, row: number, set: boolean): void {
  const rows = columns[column];
  if (rows === undefined || !Number.isInteger(row) || row < 0 || row >= ROWS) {
    throw new RangeError(`The key matrix has no crosspoint at column ${column}, row ${row}`);
  }
  columns[column] = set ? rows | (1 << row) : rows & ~(1 << row);
}
