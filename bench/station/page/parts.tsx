import type { ComponentChildren, JSX } from "preact";
import type { StepView } from "../protocol.js";

export type Status = StepView["state"] | "ready" | "asking" | "refused";

/** Each has a shape of its own, so that none relies on its colour. */
const SHAPES: Readonly<Record<Status, string>> = {
  pass: "M4 12.5l5.5 5.5L20 6.5",
  fail: "M5.5 5.5l13 13m0-13l-13 13",
  error: "M12 3L22 20.5H2zM12 10v4.2m0 3v.1",
  aborted: "M6 6h12v12H6z",
  skipped: "M7 12h10",
  pending: "M12 12v.1",
  running: "M12 3.5a8.5 8.5 0 1 1-8.5 8.5",
  ready: "M4 6v12M9 6v12M12 6v12M17 6v12M20 6v12",
  asking: "M7.5 8.5a4.5 4.5 0 1 1 6.5 4c-1.3.7-2 1.3-2 3M12 20v.1",
  refused: "M12 3a9 9 0 1 0 .01 0M6 6l12 12",
};

export const WORDS: Readonly<Record<Status, string>> = {
  pass: "PASS",
  fail: "FAIL",
  error: "BENCH ERROR",
  aborted: "ABORTED",
  skipped: "SKIPPED",
  pending: "PENDING",
  running: "TESTING",
  ready: "READY",
  asking: "YOUR TURN",
  refused: "NOT TESTED",
};

export function Icon({ status }: { readonly status: Status }): JSX.Element {
  return (
    <svg class={`icon ${status}`} viewBox="0 0 24 24" role="img" aria-label={WORDS[status]}>
      <path d={SHAPES[status]} />
    </svg>
  );
}

export function Badge({ status }: { readonly status: Status }): JSX.Element {
  return (
    <span class={`badge ${status}`}>
      <Icon status={status} />
      {WORDS[status]}
    </span>
  );
}

export function Figure(props: {
  readonly label: string;
  readonly value: string;
  readonly note?: string;
}): JSX.Element {
  return (
    <div class="figure">
      <span>{props.label}</span>
      <strong>{props.value}</strong>
      <small>{props.note}</small>
    </div>
  );
}

interface CardProps {
  readonly title: string;
  readonly name: string;
  readonly tools?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Card({ title, name, tools, children }: CardProps): JSX.Element {
  return (
    <section class={`card ${name}`}>
      <header>
        <h2>{title}</h2>
        {tools}
      </header>
      {children}
    </section>
  );
}

/** Only for what `markup` has made, in which every value is escaped. */
export function Drawing({ markup }: { readonly markup: string }): JSX.Element {
  return <div class="drawing" dangerouslySetInnerHTML={{ __html: markup }} />;
}

interface SelectProps {
  readonly label: string;
  readonly value: string;
  readonly options: readonly (readonly [value: string, text: string])[];
  onPick(value: string): void;
}

export function Select({ label, value, options, onPick }: SelectProps): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      <select aria-label={label} value={value} onChange={(event) => onPick(event.currentTarget.value)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function percent(ratio: number | null | undefined): string {
  if (ratio === null || ratio === undefined) return "–";
  // One failure in ten thousand is not 100 %.
  return `${(ratio < 1 ? Math.min(99.9, 100 * ratio) : 100).toFixed(1)} %`;
}

export function runCount(runs: number): string {
  return runs === 1 ? "1 run" : `${runs} runs`;
}

export function seconds(value: number | null | undefined): string {
  return value === null || value === undefined ? "–" : `${value.toFixed(1)} s`;
}

export function localTime(iso: string): string {
  return new Date(iso).toLocaleString(undefined, {
    dateStyle: "medium",
    timeStyle: "medium",
    hourCycle: "h23",
  });
}
