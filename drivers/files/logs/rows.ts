import { splitRow } from "../cells.js";
import { loneUnit } from "../heading.js";
import { parseNumber } from "../number.js";
import { invalidFile, quoted } from "../problems.js";
import { splitQuantity } from "../quantity.js";
import { convert } from "../units.js";
import { isComment, isNoReading, PLAIN_NUMBER, startsLikeNumber } from "./cell-kinds.js";
import type { Field } from "./choose.js";
import type { LogColumn } from "./columns.js";
import type { Layout } from "./layout.js";
import type { Line } from "./lines.js";

/** SCPI instruments give 9.9e37 for an overload and 9.91e37 for no reading. */
const OVERLOAD = 9e37;

/** Why a row gave no value. Not an Error, because a footer or a remark is expected to cause it. */
export class Unreadable {
  constructor(
    readonly problem: string,
    /** It is a reading for certain, so it may not be passed over as a footer. */
    readonly fatal = false,
  ) {}
}

export function unreadableCell(column: LogColumn, cell: string, problem: string, fatal = false): Unreadable {
  return new Unreadable(`${quoted(cell)} in column ${column.label} ${problem}`, fatal);
}

/** A cell in its field's unit. NaN for a reading that was not taken, and undefined for an empty cell. */
export function readField(
  { column, unit, allowsBare }: Field,
  cells: readonly string[],
): number | undefined | Unreadable {
  const cell = cells[column.index];
  if (cell === undefined) return new Unreadable(`the row ends before column ${column.label}`);
  if (cell === "") return undefined;
  // Most cells need none of the general parser's work.
  const isPlain = column.mark !== "," && PLAIN_NUMBER.test(cell);
  const parts = isPlain ? { number: cell, unit: "" } : splitQuantity(cell);
  const value = isPlain ? Number(cell) : parts && parseNumber(parts.number, column.mark);
  if (isNoReading(cell) || Math.abs(value ?? 0) >= OVERLOAD) return Number.NaN;
  if (!parts || value === undefined) {
    const ambiguous = parts && parseNumber(parts.number, ".") !== undefined;
    const advice =
      "may have a decimal comma or a thousands separator. Say which with --decimal comma or point";
    return unreadableCell(column, cell, ambiguous ? advice : "is not a number", ambiguous);
  }

  const written = parts.unit || cells[column.unitIndex ?? -1];
  if (!written) return allowsBare || value === 0 ? value : unreadableCell(column, cell, "has no unit", true);
  const known = loneUnit(written);
  const converted = known && convert(value, known, unit);
  if (typeof converted === "number") return converted;
  return unreadableCell(column, cell, `is in ${quoted(written)}, not ${unit}`, known !== undefined);
}

/**
 * Decides what to do about lines that are not readings. Remarks are passed over, and so is a footer or a row
 * that the end of the file cuts short. A damaged row with readings after it is an error.
 */
export class RowFilter {
  private damaged: { line: number; problem: string } | undefined;
  private firstPassedOver = 0;
  private passedOver = 0;
  private cutLine = 0;

  /** `used` are the columns that will be read. */
  constructor(
    private readonly layout: Layout,
    private readonly used: readonly LogColumn[],
  ) {}

  /** Undefined for a line with nothing to read. */
  cellsOf({ number, text, unterminated }: Line): string[] | undefined {
    const { delimiter, firstDataLine, preamble } = this.layout;
    if (number < firstDataLine || isComment(text)) return undefined;
    const { cells, unclosed } = splitRow(text, delimiter);
    if (!cells.some(Boolean)) return undefined;
    if (!cells.some(startsLikeNumber) && preamble.includes(text)) return undefined;
    if (unterminated && cells.some(startsLikeNumber) && (unclosed || this.isCutShort(cells))) {
      this.cutLine = number;
      return undefined;
    }
    return cells;
  }

  /** A row with more cells than the table has was split in the wrong places. */
  surplusIn(cells: readonly string[]): Unreadable | undefined {
    const { length } = this.layout.columns;
    if (!cells.slice(length).some(startsLikeNumber)) return undefined;
    return new Unreadable(`this row has ${cells.length} cells and the others have ${length}`);
  }

  reject(line: number, cells: readonly string[], { problem, fatal }: Unreadable): void {
    if (fatal) throw invalidFile(this.layout.path, `${problem}.`, line);
    const looksLikeData = this.used.some(({ index }) => startsLikeNumber(cells[index] ?? ""));
    if (looksLikeData) this.damaged ??= { line, problem };
    this.firstPassedOver ||= line;
    this.passedOver++;
  }

  /** Call for each good row, or run of them. */
  accept(): void {
    if (this.damaged) throw invalidFile(this.layout.path, `${this.damaged.problem}.`, this.damaged.line);
  }

  warnings(): string[] {
    const warnings: string[] = [];
    if (this.passedOver === 1)
      warnings.push(`Line ${this.firstPassedOver} is not a reading, and was left out.`);
    if (this.passedOver > 1) {
      warnings.push(
        `${this.passedOver} lines that are not readings were left out, from line ${this.firstPassedOver}.`,
      );
    }
    if (this.cutLine)
      warnings.push(`The file ends in the middle of line ${this.cutLine}, which was left out.`);
    return warnings;
  }

  /** "1.5e-06" cut to "1.5e-0" would read a million times too high. */
  private isCutShort(cells: readonly string[]): boolean {
    const last = this.used.find(({ index }) => index === cells.length - 1);
    if (!last) return this.used.some(({ index }) => index >= cells.length);
    const exponentLength = (cell: string): number => /e[+-]?\d+$/i.exec(cell)?.[0].length ?? 0;
    const usual = last.examples.slice(0, -1);
    const own = exponentLength(cells.at(-1) ?? "");
    const lostExponent = usual.length > 2 && usual.every((cell) => exponentLength(cell) > own);
    return lostExponent || cells.length < this.layout.width;
  }
}
