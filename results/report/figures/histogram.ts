// No Node.js imports: a browser can use this too. Its classes are styled by assets/report-figures.css.
import { displayUnit, formatQuantity } from "../../format.js";
import { type Content, type Markup, markup } from "../../markup.js";
import type { Axis, HistogramFigure, Limits } from "../../record.js";

/** Bin n holds the values from `start + n * width` up to, but not including, the next bin's start. */
export interface Bins {
  readonly start: number;
  readonly width: number;
  readonly groups: readonly { readonly name: string; readonly counts: readonly number[] }[];
}

const WIDTH = 900;
const HEIGHT = 260;
const PLOT = { left: 56, right: WIDTH - 24, top: 22, bottom: HEIGHT - 44 };
const GROUP_STYLES = 4;

/** The least of 1, 2 and 5 times a power of ten that cuts the span into no more than `parts`. */
function roundStep(span: number, parts: number): number {
  const power = 10 ** Math.floor(Math.log10(span / parts));
  return power * ([1, 2, 5].find((multiple) => multiple * power >= span / parts) ?? 10);
}

/** Bins with round edges, shared by all groups. */
export function binValues(groups: HistogramFigure["groups"]): Bins {
  let [low, high, total, whole] = [Infinity, -Infinity, 0, true];
  for (const { values } of groups) {
    for (const value of values) {
      low = Math.min(low, value);
      high = Math.max(high, value);
      whole &&= Number.isInteger(value);
      total++;
    }
  }
  if (total === 0) return { start: 0, width: 1, groups: groups.map(({ name }) => ({ name, counts: [] })) };
  const parts = Math.min(80, Math.max(12, 2 * Math.sqrt(total)));
  const span = Math.max(high - low, Math.abs(low) * 1e-9);
  const width = Math.max(whole ? 1 : 0, roundStep(high > low ? span : Math.abs(low) / 4 || 1, parts));
  // Whole numbers stand in the middle of their bars.
  const start = whole && width === 1 ? low - 0.5 : Math.floor(low / width) * width;
  // The nudge keeps 0.3 out of the bin that ends at 0.3.
  const binOf = (value: number): number => Math.max(0, Math.floor((value - start) / width + 1e-9));
  const counted = groups.map(({ name, values }) => {
    const counts = new Array<number>(binOf(high) + 1).fill(0);
    for (const value of values) {
      const bin = binOf(value);
      counts[bin] = (counts[bin] ?? 0) + 1;
    }
    return { name, counts };
  });
  return { start, width, groups: counted };
}

export function drawHistogram(histogram: Bins & { readonly x: Axis; readonly limits?: Limits }): Markup {
  const { start, width, groups, x, limits } = histogram;
  const tallest = Math.max(0, ...groups.flatMap((group) => group.counts));
  if (tallest === 0) return markup`<p class="hint">No values.</p>`;
  const bounds = [limits?.min, limits?.max].filter((bound) => bound !== undefined);
  const end = start + width * Math.max(...groups.map((group) => group.counts.length));
  const low = Math.min(start, ...bounds) - width;
  const high = Math.max(end, ...bounds) + width;
  const countStep = Math.max(1, roundStep(tallest, 5));
  const top = Math.ceil(tallest / countStep) * countStep;
  const xOf = (value: number): number =>
    tenths(PLOT.left + ((value - low) / (high - low)) * (PLOT.right - PLOT.left));
  const yOf = (count: number): number => tenths(PLOT.bottom - (count / top) * (PLOT.bottom - PLOT.top));
  const shown = displayUnit(Math.max(Math.abs(low), Math.abs(high)), x.unit);
  const exact = (value: number): string => formatQuantity(value, x.unit, 10);

  const grid = multiples(countStep, 0, top).map(
    (count) => markup`<path class="grid" d="M${PLOT.left} ${yOf(count)}H${PLOT.right}"/>
<text x="${PLOT.left - 8}" y="${yOf(count) + 4}" text-anchor="end">${count}</text>`,
  );
  const ticks = multiples(roundStep(high - low, 10), low, high).map(
    (value) => markup`<path class="axis" d="M${xOf(value)} ${PLOT.bottom}v5"/>
<text x="${xOf(value)}" y="${PLOT.bottom + 19}" text-anchor="middle">${Number((value / shown.factor).toPrecision(12))}</text>`,
  );
  const bars = groups.map(({ name, counts }, group) =>
    counts.map((count, bin): Content => {
      const from = start + bin * width;
      const [left, right] = [group, group + 1].map((share) => xOf(from + (width * share) / groups.length));
      // One stray unit among thousands must still show.
      const y = Math.min(yOf(count), PLOT.bottom - 2);
      return (
        count > 0 &&
        markup`<path class="bar group-${group % GROUP_STYLES}" d="M${left} ${PLOT.bottom}V${y}H${right}V${PLOT.bottom}z"><title>${name}: ${count} from ${exact(from)} to ${exact(from + width)}</title></path>`
      );
    }),
  );
  const limitLines = bounds.map(
    (bound) => markup`<path class="limit" d="M${xOf(bound)} ${PLOT.top - 4}V${PLOT.bottom}"/>
<text class="limit" x="${xOf(bound)}" y="${PLOT.top - 9}" text-anchor="${xOf(bound) > WIDTH / 2 ? "end" : "start"}">${bound === limits?.min ? "min" : "max"} ${exact(bound)}</text>`,
  );
  const label = shown.unit ? `${x.label} (${shown.unit})` : x.label;
  return markup`<svg class="histogram" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Histogram of ${label}">
${[grid, ticks, bars, limitLines]}<path class="axis" d="M${PLOT.left} ${PLOT.bottom}H${PLOT.right}"/>
<text class="label" x="${(PLOT.left + PLOT.right) / 2}" y="${HEIGHT - 5}" text-anchor="middle">${label}</text></svg>
<p class="key">${groups.map(keyEntry)}</p>`;
}

function keyEntry({ name, counts }: Bins["groups"][number], group: number): Markup {
  const total = counts.reduce((sum, count) => sum + count, 0);
  return markup`<span><svg viewBox="0 0 12 12"><rect class="bar group-${group % GROUP_STYLES}" width="12" height="12"/></svg>${name} (n = ${total})</span>`;
}

function multiples(step: number, low: number, high: number): number[] {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function tenths(pixels: number): number {
  return Math.round(pixels * 10) / 10;
}
