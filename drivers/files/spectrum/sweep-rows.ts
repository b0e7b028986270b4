import { fieldOf } from "../logs/choose.js";
import type { LogColumn } from "../logs/columns.js";
import type { Layout } from "../logs/layout.js";
import { linesOf } from "../logs/lines.js";
import { RowFilter, Unreadable } from "../logs/rows.js";
import { parseNumber } from "../number.js";
import { splitQuantity } from "../quantity.js";
import { convert } from "../units.js";
import { SPECTRUM_FILE, type SpectrumFileOptions } from "./spectrum-file.js";
import {
  FREQUENCY_FLAG,
  impliedFrequencyUnit,
  impliedLevelUnit,
  LEVEL_FLAG,
  statedFrequencyUnit,
  statedLevelUnit,
} from "./stated-units.js";
import { readNumbers } from "./sweep-log.js";
import { type RawSpectrum, Sweeps } from "./sweeps.js";

/** Fewer numbered columns than this are traces or channels. */
const FEWEST_FREQUENCIES = 8;

interface Bin {
  readonly column: LogColumn;
  readonly frequency: number;
  readonly unit: string | undefined;
}

function binsOf({ columns }: Layout): Bin[] {
  return columns.flatMap((column) => {
    const parts = splitQuantity(column.heading);
    const frequency = parts && parseNumber(parts.number, column.mark ?? ".");
    return frequency === undefined ? [] : [{ column, frequency, unit: parts?.unit || undefined }];
  });
}

export function hasSweepPerRow(layout: Layout): boolean {
  return binsOf(layout).length >= FEWEST_FREQUENCIES;
}

/** The frequencies run across the header, and each row is a sweep, as RF Explorer saves them. */
export function readSweepRows(layout: Layout, options: SpectrumFileOptions): RawSpectrum {
  const bins = binsOf(layout);
  const first = bins[0] as Bin;
  const isRfExplorer = layout.preamble.some((line) => /^\W*RF Explorer/i.test(line));
  const header = { ...first.column, headingUnit: first.unit, unit: first.unit };
  const frequencyUnit = fieldOf(layout, header, {
    ...FREQUENCY_FLAG,
    given: options.frequencyUnit,
    stated: statedFrequencyUnit(layout),
    implied: () =>
      impliedFrequencyUnit(layout, first.frequency, bins.at(-1)?.frequency ?? 0) ??
      (isRfExplorer ? "MHz" : undefined),
  }).unit;
  const levelUnit = fieldOf(
    layout,
    { ...header, headingUnit: undefined, unit: undefined },
    {
      ...LEVEL_FLAG,
      given: options.levelUnit,
      stated: statedLevelUnit(layout),
      implied: () => (isRfExplorer ? "dBm" : impliedLevelUnit(layout)),
    },
  ).unit;

  const frequencies = bins.map(({ frequency, unit }) =>
    convert(frequency, unit ?? frequencyUnit, frequencyUnit),
  );
  const fields = bins.map(({ column }) => ({ column, unit: levelUnit, allowsBare: true }));
  const filter = new RowFilter(
    layout,
    bins.map(({ column }) => column),
  );
  const sweeps = new Sweeps(layout.path);
  let rows = 0;
  for (const line of linesOf(layout.path, SPECTRUM_FILE)) {
    const cells = filter.cellsOf(line);
    if (!cells) continue;
    const levels = filter.surplusIn(cells) ?? readNumbers(fields, cells);
    if (levels instanceof Unreadable) {
      filter.reject(line.number, cells, levels);
      continue;
    }
    filter.accept();
    if (rows++ > 0) sweeps.startNext();
    for (const [bin, level] of levels.entries()) sweeps.add(frequencies[bin] ?? Number.NaN, level);
  }
  const format = isRfExplorer ? "rfexplorer-multi-csv" : "table";
  return { format, sweeps, frequencyUnit, levelUnit, warnings: filter.warnings() };
}
