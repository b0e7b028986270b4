import type { Figure, MeasuredValue, SeriesInput } from "../../../results/index.js";
import type { Trace } from "./trace.js";
import type { EndpointJson, Findings, UsbJson } from "./usb-json.js";

const TABULATED_ROWS = 100;
/** Pauses of the hand would squeeze every polled interval into one bar. */
const HISTOGRAM_MEDIANS = 5;
const TIME = { label: "Time", unit: "s" } as const;

type AnyFigure = Figure<SeriesInput>;

export interface TracedEndpoint {
  readonly json: EndpointJson;
  readonly trace: Trace;
}

function endpointFigures({ json, trace }: TracedEndpoint): AnyFigure[] {
  const { endpoint, intervalSeconds, mouse } = json;
  const { seconds: x, reportsPerPoint } = trace;
  if (!intervalSeconds || x.length < 2) return [];
  const thinned = reportsPerPoint > 1;
  const longestSeconds = HISTOGRAM_MEDIANS * intervalSeconds.p50;
  const values = trace.sampledIntervals.filter((interval) => interval <= longestSeconds);
  const notes = [
    thinned && `One interval in ${reportsPerPoint} is drawn.`,
    values.length < x.length && `Intervals of more than ${HISTOGRAM_MEDIANS} times the median are left out.`,
  ];
  const figures: AnyFigure[] = [
    {
      kind: "plot",
      title: `Time between reports, endpoint ${endpoint}`,
      x: TIME,
      y: { label: "Interval", unit: "s", logarithmic: true },
      series: [{ name: "Interval", style: "points", x, y: trace.longestIntervals }],
      caption: thinned ? `Each point is the longest of ${reportsPerPoint} intervals.` : undefined,
    },
    {
      kind: "histogram",
      title: `Intervals, endpoint ${endpoint}`,
      x: { label: "Interval", unit: "s" },
      groups: [{ name: "Reports", values }],
      caption: notes.filter(Boolean).join(" ") || undefined,
    },
  ];
  if (!mouse) return figures;
  const series = (["x", "y"] as const).map((name) => ({ name, style: "steps" as const, x, y: trace[name] }));
  const y = { label: "Counts so far", unit: "" };
  return [...figures, { kind: "plot", title: `Motion, endpoint ${endpoint}`, x: TIME, y, series }];
}

/** Each row begins with the finding's time and endpoint. */
function findingsTable<Finding extends { atSeconds: number; endpoint: string }>(
  title: string,
  findings: Findings<Finding> | null,
  columns: readonly { label: string; unit?: string; of(finding: NoInfer<Finding>): MeasuredValue }[],
): AnyFigure[] {
  if (!findings || findings.count === 0) return [];
  const listed = findings.first.slice(0, TABULATED_ROWS);
  return [
    {
      kind: "table",
      title,
      columns: [TIME, { label: "Endpoint" }, ...columns.map(({ label, unit }) => ({ label, unit }))],
      rows: listed.map((one) => [one.atSeconds, one.endpoint, ...columns.map((column) => column.of(one))]),
      caption:
        listed.length < findings.count ? `The first ${listed.length} of ${findings.count}.` : undefined,
    },
  ];
}

export function usbFigures(json: UsbJson, traced: readonly TracedEndpoint[]): AnyFigure[] {
  const key = { label: "Key", of: ({ name }: { name: string }): string => name };
  return [
    ...traced.flatMap(endpointFigures),
    ...findingsTable("Gaps", json.gaps, [{ label: "Silent for", unit: "s", of: (gap) => gap.seconds }]),
    ...findingsTable("Chatter", json.chatter, [
      key,
      { label: "Released for", unit: "s", of: (chatter) => chatter.releasedSeconds },
    ]),
    ...findingsTable("Stuck keys", json.stuckKeys, [
      key,
      { label: "Held for", unit: "s", of: (hold) => hold.heldSeconds },
      { label: "Released", of: (hold) => (hold.released ? "yes" : "never") },
    ]),
    ...findingsTable("Key events", json.keyEvents, [
      key,
      { label: "Change", of: (event) => (event.pressed ? "down" : "up") },
    ]),
  ];
}
