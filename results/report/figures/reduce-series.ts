import type { SeriesPoints } from "../../store/series-file.js";

/**
 * At most `maxPoints` points, as x, y, x, y ... Each stretch of a long series keeps its lowest and its highest
 * point, so a pulse one sample wide keeps its height, and one point with no value, so a gap stays a gap.
 */
export function reduceSeries({ y, xAt }: SeriesPoints, maxPoints: number): Float64Array {
  const pairs: number[] = [];
  const keep = (index: number): void => {
    pairs.push(xAt(index), y[index] ?? Number.NaN);
  };
  if (y.length <= maxPoints) {
    for (let index = 0; index < y.length; index++) keep(index);
    return Float64Array.from(pairs);
  }
  const last = y.length - 1;
  const stride = Math.ceil(y.length / Math.floor((maxPoints - 2) / 3));
  keep(0);
  for (let start = 1; start < last; start += stride) {
    for (const index of landmarks(y, start, Math.min(last, start + stride))) keep(index);
  }
  keep(last);
  return Float64Array.from(pairs);
}

function landmarks(y: ArrayLike<number>, start: number, end: number): number[] {
  let lowest = Infinity;
  let highest = -Infinity;
  let lowestAt = -1;
  let highestAt = -1;
  let gapAt = -1;
  for (let index = start; index < end; index++) {
    const value = y[index] ?? Number.NaN;
    if (!Number.isFinite(value)) {
      gapAt = index;
      continue;
    }
    if (value < lowest) {
      lowest = value;
      lowestAt = index;
    }
    if (value > highest) {
      highest = value;
      highestAt = index;
    }
  }
  const found = [lowestAt, highestAt === lowestAt ? -1 : highestAt, gapAt];
  return found.filter((index) => index >= 0).sort((a, b) => a - b);
}
