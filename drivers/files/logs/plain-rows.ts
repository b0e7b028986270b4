import { CR, LF, nextLineStart } from "./lines.js";

const TAB = 0x09;
const SPACE = 0x20;
const QUOTE = 0x22;
const PLUS = 0x2b;
const MINUS = 0x2d;
const ZERO = 0x30;
const LOWER_E = 0x65;
const LOWER_CASE_BIT = 0x20;
const POWERS_OF_TEN = Float64Array.from({ length: 64 }, (_, power) => Number(`1e${power}`));
const NOT_PLAIN = -1;

/** Where two columns of bare numbers lie in a row. Separators and decimal marks are byte values. */
export interface PlainShape {
  readonly delimiter: number;
  readonly width: number;
  /** May equal `yIndex`. */
  readonly xIndex: number;
  readonly xMark: number;
  readonly yIndex: number;
  readonly yMark: number;
}

export interface Batch {
  readonly xs: Float64Array;
  readonly ys: Float64Array;
  count: number;
}

/**
 * The fast path for large files: reads rows straight from their bytes, with no strings made, until the batch
 * is full or a row is anything but plain. Returns where it stopped, which is the start of a line.
 */
export function scanPlainRows(bytes: Buffer, from: number, shape: PlainShape, batch: Batch): number {
  const { delimiter, width, xIndex, xMark, yIndex, yMark } = shape;
  const { xs, ys } = batch;
  const lastIndex = Math.max(xIndex, yIndex);
  let { count } = batch;
  let lineStart = from;

  rows: while (lineStart < bytes.length && count < ys.length) {
    let at = lineStart;
    for (let index = 0; ; index++) {
      if (index === yIndex) at = scanNumber(bytes, at, delimiter, yMark, ys, count);
      else if (index === xIndex) at = scanNumber(bytes, at, delimiter, xMark, xs, count);
      else at = skipCell(bytes, at, delimiter);
      if (at === NOT_PLAIN) break rows;

      const byte = bytes[at];
      if (byte === LF || byte === CR) {
        if (index < lastIndex) break rows;
        break;
      }
      const parts = byte === delimiter || (byte === TAB && delimiter === SPACE);
      // Runs of spaces make no cells, so only other separators can make too many.
      if (!parts || (index + 1 >= width && delimiter !== SPACE)) break rows;
      at++;
    }
    count++;
    lineStart = nextLineStart(bytes, at);
  }
  batch.count = count;
  return lineStart;
}

function skipPadding(bytes: Buffer, from: number, delimiter: number): number {
  let at = from;
  while (bytes[at] === SPACE || (bytes[at] === TAB && delimiter !== TAB)) at++;
  return at;
}

function skipCell(bytes: Buffer, from: number, delimiter: number): number {
  let at = skipPadding(bytes, from, delimiter);
  let inQuotes = false;
  for (; ; at++) {
    const byte = bytes[at] as number;
    if (byte === QUOTE) inQuotes = !inQuotes;
    else if (byte === LF || byte === CR) return inQuotes ? NOT_PLAIN : at;
    else if (!inQuotes && (byte === delimiter || (byte === TAB && delimiter === SPACE))) return at;
    else if (byte < TAB) return NOT_PLAIN;
  }
}

/** Stores the number in `values[slot]`, and returns where its cell ends. */
function scanNumber(
  bytes: Buffer,
  from: number,
  delimiter: number,
  mark: number,
  values: Float64Array,
  slot: number,
): number {
  let at = skipPadding(bytes, from, delimiter);
  const isQuoted = bytes[at] === QUOTE;
  if (isQuoted) at++;
  const sign = bytes[at];
  if (sign === MINUS || sign === PLUS) at++;

  const firstDigit = at;
  let mantissa = 0;
  let digit = (bytes[at] as number) - ZERO;
  for (; digit >= 0 && digit <= 9; digit = (bytes[++at] as number) - ZERO) mantissa = mantissa * 10 + digit;
  let digits = at - firstDigit;
  let power = 0;
  if (digit + ZERO === mark && (mark !== delimiter || isQuoted)) {
    const firstDecimal = ++at;
    digit = (bytes[at] as number) - ZERO;
    for (; digit >= 0 && digit <= 9; digit = (bytes[++at] as number) - ZERO) mantissa = mantissa * 10 + digit;
    power = firstDecimal - at;
    digits -= power;
  }
  if (digits === 0) return NOT_PLAIN;

  if (((digit + ZERO) | LOWER_CASE_BIT) === LOWER_E) {
    const exponentSign = bytes[++at];
    if (exponentSign === MINUS || exponentSign === PLUS) at++;
    const exponentStart = at;
    let exponent = 0;
    digit = (bytes[at] as number) - ZERO;
    for (; digit >= 0 && digit <= 9; digit = (bytes[++at] as number) - ZERO) exponent = exponent * 10 + digit;
    if (at === exponentStart) return NOT_PLAIN;
    power += exponentSign === MINUS ? -exponent : exponent;
  }
  // Anything that might be an overload code is left to the general reader.
  if (power <= -POWERS_OF_TEN.length || digits + power > 30) return NOT_PLAIN;

  const size =
    power < 0 ? mantissa / (POWERS_OF_TEN[-power] as number) : mantissa * (POWERS_OF_TEN[power] as number);
  values[slot] = sign === MINUS ? -size : size;
  if (isQuoted && bytes[at++] !== QUOTE) return NOT_PLAIN;
  return delimiter === SPACE ? at : skipPadding(bytes, at, delimiter);
}
