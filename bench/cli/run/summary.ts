import { relative } from "node:path";
import {
  formatLimits,
  formatMeasured,
  formatQuantity,
  type Measurement,
  printable,
  type RunRecord,
  type Step,
} from "../../../results/index.js";
import type { RunResult } from "../../runner/run.js";
import { type Colors, tabulate } from "../output.js";

const VERDICTS = { pass: "PASS", fail: "FAIL", error: "BENCH ERROR", aborted: "ABORTED" } as const;

interface Row {
  readonly cells: readonly string[];
  readonly outcome: string;
  readonly note?: string;
}

function paint(colors: Colors, outcome: string, text: string): string {
  if (outcome === "pass") return text;
  if (outcome === "skipped") return colors.dim(text);
  return outcome === "fail" ? colors.red(text) : colors.yellow(text);
}

function measurementRow(measurement: Measurement): Row {
  const { name, unit, limits, expected, outcome, note } = measurement;
  const predicted = expected ? formatQuantity(expected.value, unit, 3) : "";
  return {
    cells: [`  ${name}`, formatMeasured(measurement), formatLimits(limits, unit), predicted, outcome],
    outcome,
    note: outcome === "pass" ? undefined : note,
  };
}

function stepRows({ name, outcome, problem, measurements, earlierAttempts }: Step): Row[] {
  const attempt = earlierAttempts ? ` (attempt ${earlierAttempts.length + 1})` : "";
  const shownOutcome = outcome === "pass" && measurements.length > 0 ? "" : outcome;
  const heading = { cells: [name + attempt, "", "", "", shownOutcome], outcome, note: problem?.message };
  return [heading, ...measurements.map(measurementRow)];
}

function tableLines(record: RunRecord, colors: Colors): string[] {
  const rows = record.steps.flatMap(stepRows);
  if (rows.length === 0) return [];
  const [header = "", ...lines] = tabulate([
    ["", "Value", "Limits", "Model", "Verdict"],
    ...rows.map(({ cells }) => cells),
  ]);
  const body = rows.flatMap(({ outcome, note }, index) => {
    const texts = [lines[index] ?? "", ...(note ? [`    ${printable(note)}`] : [])];
    return texts.map((text) => paint(colors, outcome, text));
  });
  return [colors.dim(header), ...body, ""];
}

function verdictDetails({ scenario, unit, bench, durationSeconds, steps, notMeasured }: RunRecord): string {
  const advisories = steps
    .flatMap((step) => step.measurements)
    .filter(({ outcome }) => outcome === "advisory");
  const where = bench.virtual ? "the virtual bench (simulated, no hardware)" : bench.name;
  return printable(
    [
      `${scenario}, unit ${unit.serial}, ${formatQuantity(durationSeconds, "s", 3)} on ${where}`,
      ...(advisories.length > 0 ? [`${advisories.length} advisory`] : []),
      ...(notMeasured.length > 0 ? [`${notMeasured.length} not measured`] : []),
    ].join("; "),
  );
}

/** `verdict` is the last line but one of `all`, without colour. */
export function summaryLines(
  { record, folderPath, stored }: RunResult,
  colors: Colors,
): { all: string[]; verdict: string } {
  const word = VERDICTS[record.outcome];
  const details = verdictDetails(record);
  const coloured = record.outcome === "pass" ? colors.green(word) : paint(colors, record.outcome, word);
  const nearby = relative(".", folderPath);
  return {
    verdict: `${word}  ${details}`,
    all: [
      ...tableLines(record, colors),
      ...record.notMeasured.map(({ name, reason }) => printable(`Not measured: ${name} (${reason})`)),
      ...record.problems.map(({ message }) => colors.yellow(printable(message))),
      ...(record.notice ? [printable(record.notice)] : []),
      `${colors.bold(coloured)}  ${details}`,
      stored
        ? printable(`Record and report: ${nearby.startsWith("..") ? folderPath : nearby}`)
        : "No record was stored.",
    ],
  };
}
