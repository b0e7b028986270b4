import { type Content, type Markup, markup } from "../markup.js";
import type { MeasurementOutcome, StepOutcome } from "../record.js";

/** A shape for each outcome, so that none is told by colour alone. */
export const SYMBOLS: Readonly<Record<StepOutcome | MeasurementOutcome, string>> = {
  pass: "✓",
  fail: "✕",
  error: "▲",
  aborted: "■",
  skipped: "–",
  marginal: "≈",
  advisory: "◆",
  inconclusive: "?",
};

export function badge(outcome: StepOutcome | MeasurementOutcome): Markup {
  return markup`<span class="badge ${outcome}">${SYMBOLS[outcome]} ${outcome}</span>`;
}

export function table(
  className: string,
  headings: readonly string[],
  rows: readonly (readonly Content[])[],
): Markup {
  const head = headings.map((heading) => markup`<th scope="col">${heading}</th>`);
  const body = rows.map((cells) => markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`);
  return markup`<div class="scroll"><table class="${className}"><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** Entries with no value are left out. */
export function facts(
  className: string,
  entries: Readonly<Record<string, string | number | undefined>>,
): Markup {
  const given = Object.entries(entries).filter(([, value]) => value !== undefined && value !== "");
  const items = given.map(([term, value]) => markup`<div><dt>${term}</dt><dd>${value}</dd></div>`);
  return markup`<dl class="${className}">${items}</dl>`;
}

/** Nothing, if there are no items. */
export function listSection(title: string, items: readonly Content[]): Content {
  if (items.length === 0) return undefined;
  return markup`<section><h2>${title}</h2><ul class="findings">${items.map((item) => markup`<li>${item}</li>`)}</ul></section>`;
}

/** A place along a drawing, in per cent of its width. */
export function percent(fraction: number): string {
  return `${(100 * (Number.isFinite(fraction) ? fraction : 0)).toFixed(1)}%`;
}
