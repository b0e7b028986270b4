import { parseNumber } from "../number.js";
import { splitQuantity } from "../quantity.js";
import { parseUnit } from "../units.js";
import { parseMoment } from "./moments.js";

export type CellKind = "empty" | "number" | "moment" | "text";

export const PLAIN_NUMBER = /^[+-]?\d{1,30}(\.\d*)?(e[+-]?\d\d?)?$/i;
const NO_READING =
  /^([+-]?(nan|inf|infinity|1\.#[a-z]+\d*|ovld|overload|overflow|ol)|#?n\/?a|null|none|-+|\u2014)$/i;

/** What instruments and scripts write in place of a reading that they could not take. */
export function isNoReading(cell: string): boolean {
  return NO_READING.test(cell);
}

export function kindOf(cell: string): CellKind {
  if (PLAIN_NUMBER.test(cell)) return "number";
  if (cell === "" || isNoReading(cell)) return "empty";
  // A comma at the end is a separator, not a decimal mark.
  if (!/\p{Nd}/u.test(cell) || cell.endsWith(",")) return "text";
  const parts = splitQuantity(cell);
  const unitFits = parts && (parts.unit === "" || parseUnit(parts.unit));
  if (unitFits && parseNumber(parts.number, ".") !== undefined) return "number";
  return parseMoment(cell) ? "moment" : "text";
}

export function startsLikeNumber(cell: string): boolean {
  return /^[+\u2013\u2212-]?[.,]?\p{Nd}/u.test(cell);
}

/** A spreadsheet's "#DIV/0!" or "#N/A" is a damaged cell, not a comment. */
export function isComment(line: string): boolean {
  return /^\s*"?(#(?!n\/a|div\/0!|(value|ref|num)!|name\?)|!|%|\/\/)/i.test(line);
}
