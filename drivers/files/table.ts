import { DELIMITERS, type Delimiter, splitRow } from "./cells.js";
import { loneUnit, parseHeading, wordsOf } from "./heading.js";
import { type DecimalMark, decimalMarksIn, parseNumber } from "./number.js";
import { invalidFile, quoted } from "./problems.js";
import { splitQuantity } from "./quantity.js";
import { readTextFile } from "./text.js";
import { convert, hasMultiples, parseUnit } from "./units.js";

const MAX_TABLE_BYTES = 2_000_000;
const MAX_TITLE_ROWS = 100;
/** Headings that were wrapped by hand hold line breaks. */
const MAX_HEADER_LINES = 10;

export interface Column {
  /** What its heading may say, the usual name first. Case, punctuation and a unit do not count. */
  readonly names: readonly string[];
  readonly required?: boolean;
}

export interface TableRow<Key extends string = string> {
  readonly line: number;
  /** Undefined for an empty cell or an absent column. */
  text(key: Key): string | undefined;
  /**
   * The cell as a number of `unit`. Its own unit is taken from the cell, the heading or a column named
   * "unit", and failing those is `bareUnit`. With none at all, it is an error if `unit` has multiples.
   */
  quantity(key: Key, unit: string, bareUnit?: string): number | undefined;
}

export interface Table<Key extends string = string> {
  readonly sha256: string;
  readonly rows: readonly TableRow<Key>[];
  /** The headings of the columns that were not read. */
  readonly otherHeadings: readonly string[];
}

type Columns = Readonly<Record<string, Column>>;

interface Header {
  readonly line: number;
  readonly delimiter: Delimiter;
  readonly cells: readonly string[];
  /** The row under the names, where it gives their units. */
  readonly unitRow?: readonly string[];
  /** For each key that was found, the columns that bear its best name. */
  readonly places: ReadonlyMap<string, readonly number[]>;
}

interface Line {
  readonly line: number;
  readonly cells: readonly string[];
}

/** Reads a small table, such as limits or a key map, however it was saved. */
export function readTable<Key extends string>(
  path: string,
  { what, columns }: { what: string; columns: Readonly<Record<Key, Column>> },
): Table<Key> {
  const { text, sha256 } = readTextFile(path, { maxBytes: MAX_TABLE_BYTES, what });
  const lines = text.replace(/[\u00a0\u202f]/g, " ").split("\n");
  const header = findHeader(lines, columns);
  checkHeader(path, what, header, columns);

  const body = splitBody(path, lines.slice(header.line).join("\n"), header);
  const unitRow = body[0] && isUnitRow(body[0].cells) ? body.shift()?.cells : undefined;
  const wanted = [...header.places.values()].flat();
  const marks = decimalMarksIn(
    body.flatMap(({ cells }) => wanted.map((index) => splitQuantity(cells[index] ?? "")?.number ?? "")),
  );
  const mark = marks.size === 1 ? [...marks][0] : undefined;
  const unitColumn = header.cells.findIndex((cell) => /^units?$/i.test(cell));
  const rows = body
    .filter(({ cells }) => wanted.some((index) => cells[index]))
    .map((row) => tableRow(path, { ...header, unitRow }, row, row.cells[unitColumn], mark));
  return { sha256, rows, otherHeadings: header.cells.filter((_, index) => !wanted.includes(index)) };
}

function placesIn(cells: readonly string[], columns: Columns): Map<string, number[]> {
  const squeezed = (words: string): string => words.replaceAll(" ", "");
  const readings = cells.map((cell) => [squeezed(wordsOf(cell)), squeezed(parseHeading(cell).name)]);
  const places = new Map<string, number[]>();
  for (const [key, { names }] of Object.entries(columns)) {
    const found = names
      .map((name) => squeezed(wordsOf(name)))
      .map((name) => readings.flatMap((reading, index) => (name && reading.includes(name) ? [index] : [])))
      .find((indexes) => indexes.length > 0);
    if (found) places.set(key, found);
  }
  return places;
}

function missingColumns(header: Header, columns: Columns): Column[] {
  return Object.entries(columns)
    .filter(([key, { required }]) => required && !header.places.has(key))
    .map(([, column]) => column);
}

/** The first line that names the most columns. Spaces come last, since any title has them. */
function findHeader(lines: readonly string[], columns: Columns): Header {
  const mostCells = 1000;
  const score = (header: Header): number => header.places.size - 100 * missingColumns(header, columns).length;
  let best: Header = { line: 1, delimiter: ",", cells: [], places: new Map() };
  for (const delimiter of DELIMITERS) {
    if (delimiter === " " && best.places.size > 1) break;
    for (let index = 0; index < Math.min(lines.length, MAX_TITLE_ROWS + 1); index++) {
      const text = lines.slice(index, index + MAX_HEADER_LINES).join("\n");
      const row = splitRow(text, delimiter);
      const cells = row.cells.slice(0, mostCells);
      // A delimiter that the line does not hold would only be taken for a table of one column.
      if (cells.length < 2 && delimiter !== "\t") continue;
      const line = index + text.slice(0, row.end - 1).split("\n").length;
      const header = { line, delimiter, cells, places: placesIn(cells, columns) };
      if (score(header) > score(best)) best = header;
    }
  }
  return best;
}

function checkHeader(path: string, what: string, header: Header, columns: Columns): void {
  if (header.places.size === 0) {
    const usualNames = Object.values(columns).map(({ names }) => names[0]);
    throw invalidFile(
      path,
      `the ${what} has no header row that names its columns: ${usualNames.join(", ")}.`,
    );
  }
  const [missing] = missingColumns(header, columns);
  if (missing) {
    const found = header.cells.filter(Boolean).slice(0, 12).map(quoted).join(", ");
    const problem = `the ${what} needs a column named ${missing.names.map(quoted).join(" or ")}`;
    throw invalidFile(path, `${problem}. Its columns are ${found}.`, header.line);
  }
  for (const [first = 0, second] of header.places.values()) {
    if (second === undefined) continue;
    const problem = `columns ${first + 1} and ${second + 1} are both ${quoted(header.cells[first] ?? "")}`;
    throw invalidFile(path, `${problem}. Remove or rename one.`, header.line);
  }
}

/** A lone letter is more likely a key than a unit. */
function isUnitRow(cells: readonly string[]): boolean {
  const filled = cells.filter((cell) => !/^[([]?-?[)\]]?$/.test(cell));
  return filled.join("").length > 1 && filled.every(loneUnit);
}

function splitBody(path: string, text: string, header: Header): Line[] {
  const body: Line[] = [];
  const headerText = header.cells.join();
  let line = header.line + 1;
  for (let at = 0; at < text.length; ) {
    const { cells, end, unclosed } = splitRow(text, header.delimiter, at);
    const source = text.slice(at, end);
    // "#" can be the name of a key, so a row that starts with it is a comment only if it has no other cells.
    const isComment = /^#./.test(source) && (header.delimiter === " " || !cells.slice(1).some(Boolean));
    if (!isComment && cells.join() !== headerText) {
      if (unclosed) throw invalidFile(path, "a quotation mark is never closed.", line);
      if (cells.slice(header.cells.length).some(Boolean)) {
        const problem = `this row has ${cells.length} cells and the header has ${header.cells.length}`;
        throw invalidFile(path, `${problem}. Put quotes around a cell that holds the separator.`, line);
      }
      body.push({ line, cells });
    }
    line += source.split("\n").length - 1;
    at = end;
  }
  return body;
}

function tableRow(
  path: string,
  header: Header,
  { line, cells }: Line,
  unitCell: string | undefined,
  mark: DecimalMark | undefined,
): TableRow {
  const indexOf = (key: string): number => header.places.get(key)?.[0] ?? -1;
  const text = (key: string): string | undefined => cells[indexOf(key)] || undefined;

  function quantity(key: string, unit: string, bareUnit?: string): number | undefined {
    const cell = text(key);
    if (cell === undefined) return undefined;
    const heading = header.cells[indexOf(key)] ?? key;
    const fail = (problem: string): Error =>
      invalidFile(path, `${quoted(cell)} in column ${quoted(heading)} ${problem}.`, line);

    const parts = splitQuantity(cell);
    if (!parts || parseNumber(parts.number, ".") === undefined) throw fail("is not a number");
    const value = parseNumber(parts.number, mark);
    if (value === undefined) {
      throw fail("may have a decimal comma or a thousands separator. Write it with a point, or no separator");
    }

    const headingUnit = loneUnit(header.unitRow?.[indexOf(key)] ?? "") ?? parseHeading(heading).unit;
    const knownHeadingUnit = parseUnit(headingUnit ?? "") ? headingUnit : undefined;
    const written = parts.unit || knownHeadingUnit || (unit && unitCell) || (unit && headingUnit) || bareUnit;
    if (!written && hasMultiples(unit) && value !== 0) {
      throw fail(`has no unit. Write one, such as ${unit}, in the cell or the heading`);
    }
    const converted = convert(value, written || unit, unit);
    if (converted === undefined) {
      throw fail(`is in ${quoted(written ?? "")}, which does not convert to ${unit || "a plain number"}`);
    }
    return converted;
  }

  return { line, text, quantity };
}
