const BINS = 1 << 16;
const FIRST_POSITIVE_BIN = BINS / 2;

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/**
 * Quantiles of any number of values in fixed memory. The top 16 bits of a 32-bit float choose the bin, so
 * bins are under 0.8 % wide at every scale. Each keeps its sum, so a level that repeats comes back exact.
 */
export class Distribution {
  private readonly counts = new Float64Array(BINS);
  private readonly sums = new Float64Array(BINS);

  /** NaN is left out. */
  add(values: Float64Array): void {
    const { counts, sums } = this;
    for (let index = 0; index < values.length; index++) {
      const value = values[index] as number;
      if (Number.isNaN(value)) continue;
      const bin = binOf(value);
      counts[bin] = (counts[bin] as number) + 1;
      sums[bin] = (sums[bin] as number) + value;
    }
  }

  /** Of the values from `low` to `high`. NaN when there are none. */
  quantile(fraction: number, low = Number.NEGATIVE_INFINITY, high = Number.POSITIVE_INFINITY): number {
    const { counts, sums } = this.between(low, high);
    const wanted = fraction * total(counts);
    let seen = 0;
    for (let bin = 0; bin < counts.length; bin++) {
      const count = counts[bin] as number;
      seen += count;
      if (count > 0 && seen >= wanted) return (sums[bin] as number) / count;
    }
    return Number.NaN;
  }

  mean(low: number, high: number): number {
    const { counts, sums } = this.between(low, high);
    return total(sums) / total(counts);
  }

  private between(low: number, high: number): { counts: Float64Array; sums: Float64Array } {
    // Zero has a bin on either side of its sign.
    const from = binOf(low === 0 ? -0 : low);
    const to = binOf(high === 0 ? 0 : high) + 1;
    return { counts: this.counts.subarray(from, to), sums: this.sums.subarray(from, to) };
  }
}

/** Rises with the value, negative ones included. */
function binOf(value: number): number {
  float[0] = value;
  const top = (floatBits[0] as number) >> 16;
  return top >= 0 ? FIRST_POSITIVE_BIN + top : ~top;
}

function total(bins: Float64Array): number {
  let sum = 0;
  for (let bin = 0; bin < bins.length; bin++) sum += bins[bin] as number;
  return sum;
}
