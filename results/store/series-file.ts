import { readFileSync, writeFileSync } from "node:fs";
import { endianness } from "node:os";
import { join } from "node:path";
import { ResultsError } from "../errors.js";
import type { SeriesInput, StoredSeries } from "../record.js";
import { withFile } from "./files.js";

const ARRAY_TYPES = { float32: Float32Array, float64: Float64Array } as const;
const CHUNK_POINTS = 32_768;

export interface SeriesPoints {
  readonly y: ArrayLike<number>;
  xAt(index: number): number;
}

/** `stem` is the file's name, less its ending. */
export function writeSeries(folderPath: string, stem: string, series: SeriesInput): StoredSeries {
  const { name, style = "line", x, y } = series;
  const evenX = x ? undefined : (series.evenX ?? { start: 0, step: 1 });
  if (x && x.length !== y.length) {
    throw new ResultsError(
      "input.invalid",
      `The series "${name}" has ${x.length} x values and ${y.length} y values`,
    );
  }
  if (evenX && !(Number.isFinite(evenX.start) && Number.isFinite(evenX.step))) {
    throw new ResultsError("input.invalid", `The series "${name}" needs a finite start and step`);
  }
  const columns = x ? [y, x] : [y];
  const encoding = columns.every((column) => column instanceof Float32Array) ? "float32" : "float64";
  const file = `${stem}.${encoding}`;
  withFile(join(folderPath, file), "wx", (descriptor) => {
    for (const column of columns) writeColumn(descriptor, column, encoding);
  });
  return { name, style, file, encoding, points: y.length, ...(evenX && { evenX }) };
}

/** Through one small buffer, so that a long series is never held twice. */
function writeColumn(file: number, column: ArrayLike<number>, encoding: StoredSeries["encoding"]): void {
  const chunk = new ARRAY_TYPES[encoding](Math.min(CHUNK_POINTS, column.length));
  for (let start = 0; start < column.length; start += chunk.length) {
    const count = Math.min(chunk.length, column.length - start);
    if (column instanceof Float32Array || column instanceof Float64Array) {
      chunk.set(column.subarray(start, start + count));
    } else {
      for (let index = 0; index < count; index++) chunk[index] = column[start + index] ?? Number.NaN;
    }
    const bytes = Buffer.from(chunk.buffer, 0, count * chunk.BYTES_PER_ELEMENT);
    writeFileSync(file, swapIfBigEndian(bytes, encoding));
  }
}

export function readSeries(
  folderPath: string,
  { file, encoding, points, evenX }: StoredSeries,
): SeriesPoints {
  const ArrayType = ARRAY_TYPES[encoding];
  const count = evenX ? points : 2 * points;
  const bytes = readFileSync(join(folderPath, file));
  if (bytes.length !== count * ArrayType.BYTES_PER_ELEMENT) {
    throw new ResultsError(
      "input.invalid",
      `${file} does not hold the ${points} points that the record states`,
    );
  }
  const { buffer, byteOffset } = swapIfBigEndian(bytes, encoding);
  const values = new ArrayType(buffer as ArrayBuffer, byteOffset, count);
  return {
    y: values.subarray(0, points),
    xAt: evenX
      ? (index) => evenX.start + index * evenX.step
      : (index) => values[points + index] ?? Number.NaN,
  };
}

function swapIfBigEndian(bytes: Buffer, encoding: StoredSeries["encoding"]): Buffer {
  if (endianness() === "LE") return bytes;
  return encoding === "float32" ? bytes.swap32() : bytes.swap64();
}
