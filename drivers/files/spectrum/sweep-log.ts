import type { Field } from "../logs/choose.js";
import { firstValues, type LogColumn } from "../logs/columns.js";
import type { Layout } from "../logs/layout.js";
import { linesOf } from "../logs/lines.js";
import { RowFilter, readField, Unreadable } from "../logs/rows.js";
import { SPECTRUM_FILE, type SpectrumFileOptions } from "./spectrum-file.js";
import { type RawSpectrum, Sweeps } from "./sweeps.js";

/** After a date and a time, rtl_power and hackrf_sweep write low Hz, high Hz, bin width and sample count. */
const NUMBERS_BEFORE_LEVELS = 4;

function sliceColumns({ columns, width }: Layout): LogColumn[] {
  const time = columns.findLastIndex(({ kind }) => kind === "moment");
  // A level that the usual row lacks still has its place.
  return time < 0 ? [] : columns.slice(time + 1, width).filter(({ kind }) => kind !== "text");
}

export function isSweepLog(layout: Layout): boolean {
  const columns = sliceColumns(layout);
  const levels = columns.length - NUMBERS_BEFORE_LEVELS;
  const [low = 0, high = 0, width = 0] = columns.slice(0, 3).map((column) => firstValues(column)[0]);
  const bins = binsIn(low, high, width);
  return levels > 0 && bins > 0 && Math.abs(bins - levels) <= 2;
}

function binsIn(lowHz: number, highHz: number, widthHz: number): number {
  return Math.round((highHz - lowHz) / widthHz);
}

/** The numbers in a row's cells, with NaN for those that have none. */
export function readNumbers(fields: readonly Field[], cells: readonly string[]): number[] | Unreadable {
  const values = fields.map((field) => readField(field, cells) ?? Number.NaN);
  return values.find((value) => value instanceof Unreadable) ?? (values as number[]);
}

/** Each row is a slice of a sweep, in any order. A sweep ends when a slice comes round again. */
export function readSweepLog(layout: Layout, options: SpectrumFileOptions): RawSpectrum {
  const columns = sliceColumns(layout);
  const fields = columns.map((column) => ({ column, unit: "", allowsBare: true }));
  const filter = new RowFilter(layout, columns);
  const sweeps = new Sweeps(layout.path);
  const slicesSeen = new Set<number>();
  let repeatsLastLevel = false;

  for (const line of linesOf(layout.path, SPECTRUM_FILE)) {
    const cells = filter.cellsOf(line);
    if (!cells) continue;
    const values = readNumbers(fields, cells);
    if (values instanceof Unreadable) {
      filter.reject(line.number, cells, values);
      continue;
    }
    filter.accept();
    const [lowHz = 0, highHz = 0, widthHz = 0, , ...levels] = values;
    if (slicesSeen.has(lowHz)) {
      sweeps.startNext();
      slicesSeen.clear();
    }
    slicesSeen.add(lowHz);
    // rtl_power writes one level more than it has bins.
    const bins = Math.min(levels.length, binsIn(lowHz, highHz, widthHz));
    repeatsLastLevel ||= bins < levels.length;
    for (let bin = 0; bin < bins; bin++) sweeps.add(lowHz + bin * widthHz, levels[bin] as number);
  }
  return {
    format: repeatsLastLevel ? "rtl-power-csv" : "hackrf-sweep-csv",
    sweeps,
    frequencyUnit: "Hz",
    levelUnit: options.levelUnit ?? "dB",
    warnings: filter.warnings(),
  };
}
