import { InputError } from "../../drivers/errors.js";
import { readDescriptorFile } from "../../drivers/files/usb/descriptor-file.js";
import type { Device } from "../../drivers/files/usb/device.js";
import { readCapture } from "../../drivers/files/usb/read-capture.js";
import { usbIdText } from "../../drivers/transports/udev-rules.js";
import type { Analysis } from "./analysis.js";
import { Activity, type Limits } from "./usb/activity.js";
import { doubtsAbout } from "./usb/doubts.js";
import { usbFigures } from "./usb/figures.js";
import { CaptureFindings } from "./usb/findings.js";
import { chooseDecoding, type GivenDescriptor, reasonToLeaveOut } from "./usb/layout.js";
import { protocolOf, Survey } from "./usb/survey.js";
import { Trace } from "./usb/trace.js";
import {
  type DeviceJson,
  type EndpointJson,
  type MouseTotals,
  rounded,
  type UsbJson,
} from "./usb/usb-json.js";
import { usbFacts } from "./usb/view.js";

/** No finger lets go and presses again in 30 ms, and few keys are held for 10 s on purpose. */
const DEFAULTS = { chatterMs: 30, stuckMs: 10_000 } as const;
const PLOTTED_ENDPOINTS = 8;

export interface UsbOptions {
  /** Each a file, or ENDPOINT=FILE. */
  readonly descriptors?: readonly string[];
  readonly gapMs?: number;
  readonly chatterMs?: number;
  readonly stuckMs?: number;
  readonly withFigures?: boolean;
}

interface Finished {
  readonly activity: Activity;
  readonly json: EndpointJson;
}

/** Reads the file twice and never holds it: how to decode a report depends on all of its endpoint's reports. */
export function analyzeUsb(path: string, options: UsbOptions = {}): Analysis<UsbJson> {
  const given = (options.descriptors ?? []).map(readGiven);
  const surveys: Survey[] = [];
  const { format, traffic } = readCapture(path, (endpoint, atSeconds, bytes, sentBytes) => {
    surveys[endpoint.index] ??= new Survey(endpoint);
    surveys[endpoint.index]?.add(atSeconds, bytes, sentBytes);
  });
  refuseUnknownEndpoints(given, surveys);

  const findings = new CaptureFindings();
  const isNamed = ({ endpoint }: Survey): boolean => given.some((one) => one.endpoint === endpoint.label);
  const reasons = surveys.map((survey) => (isNamed(survey) ? undefined : reasonToLeaveOut(survey)));
  const activities = surveys
    .filter((_, index) => !reasons[index])
    .map((one) => new Activity(one, chooseDecoding(one, traffic.models, given), findings, limitsOf(options)));
  if (options.withFigures) traceBusiest(activities);
  decodeReports(path, activities);

  const finished = activities.map((activity) => ({ activity, json: activity.finish(traffic.endSeconds) }));
  const endpoints = finished.map(({ json }) => json);
  const timed = activities.length === 0 || activities.some((activity) => activity.timed);
  const json: UsbJson = {
    format,
    packets: traffic.packets,
    reports: total(endpoints, ({ reports }) => reports),
    durationSeconds: durationOf(activities),
    layoutInferred: endpoints.some(({ layoutInferred }) => layoutInferred),
    devices: devicesOf(finished),
    leftOut: surveys.flatMap(({ endpoint, reports }, index) => {
      const reason = reasons[index];
      return reason ? { endpoint: endpoint.label, reason, transfers: reports } : [];
    }),
    keyPresses: total(endpoints, ({ keyPresses }) => keyPresses),
    mouse: mouseTotals(endpoints.flatMap(({ mouse }) => mouse ?? [])),
    gaps: timed ? findings.gaps.json : null,
    chatter: timed ? findings.chatter.json : null,
    stuckKeys: timed ? findings.stuckKeys.json : null,
    heldAtEnd: findings.heldAtEnd.json,
    keyDowns: findings.keyDowns.first,
    keyEvents: findings.keyEvents.json,
    warnings: [
      ...traffic.warnings,
      ...(activities.length === 0 ? ["The capture holds no HID input report."] : []),
      ...unusedDescriptors(given, activities),
      ...new Set(finished.flatMap(({ activity, json }) => doubtsAbout(activity, json))),
      ...findings.warnings,
    ],
  };
  const traced = finished.flatMap(({ activity: { trace }, json }) => (trace ? { trace, json } : []));
  return { json, facts: usbFacts(json), figures: options.withFigures ? usbFigures(json, traced) : [] };
}

function limitsOf({ gapMs, chatterMs = DEFAULTS.chatterMs, stuckMs = DEFAULTS.stuckMs }: UsbOptions): Limits {
  return {
    gapSeconds: gapMs && gapMs / 1000,
    chatterSeconds: chatterMs / 1000,
    stuckSeconds: stuckMs / 1000,
  };
}

function readGiven(text: string): GivenDescriptor {
  const [, endpoint, path = text] = /^(\d+(?:\.\d+)*)=(.+)$/s.exec(text) ?? [];
  return { path, endpoint, descriptor: readDescriptorFile(path) };
}

function refuseUnknownEndpoints(given: readonly GivenDescriptor[], surveys: readonly Survey[]): void {
  const labels = new Set(surveys.map(({ endpoint }) => endpoint.label));
  const unknown = given.find(({ endpoint }) => endpoint !== undefined && !labels.has(endpoint));
  if (!unknown) return;
  const found = [...labels].slice(0, 20).join(", ") || "none";
  const problem = `--descriptor names endpoint ${unknown.endpoint}, but those that report are: ${found}.`;
  throw new InputError("input.usage", problem);
}

function unusedDescriptors(given: readonly GivenDescriptor[], activities: readonly Activity[]): string[] {
  const advice = "To use it all the same, give --descriptor ENDPOINT=FILE.";
  return given
    .filter(
      ({ descriptor }) => !activities.some(({ decoding }) => decoding.report?.descriptor === descriptor),
    )
    .map(({ path }) => `${path} was not used: it fits no endpoint that lacks a descriptor. ${advice}`);
}

function traceBusiest(activities: readonly Activity[]): void {
  const busiestFirst = activities.toSorted((one, other) => other.survey.reports - one.survey.reports);
  for (const activity of busiestFirst.slice(0, PLOTTED_ENDPOINTS))
    activity.trace = new Trace(activity.survey.reports);
}

function decodeReports(path: string, activities: readonly Activity[]): void {
  if (activities.length === 0) return;
  const byIndex: ({ activity: Activity; remaining: number } | undefined)[] = [];
  for (const activity of activities)
    byIndex[activity.survey.endpoint.index] = { activity, remaining: activity.survey.reports };
  readCapture(path, (endpoint, atSeconds, bytes, sentBytes) => {
    const entry = byIndex[endpoint.index];
    // A capture that is still running has grown since the first reading.
    if (entry && entry.remaining-- > 0) entry.activity.add(atSeconds, bytes, sentBytes, protocolOf(endpoint));
  });
}

function total<Item>(items: readonly Item[], amountOf: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + amountOf(item), 0);
}

function durationOf(activities: readonly Activity[]): number | null {
  if (activities.length === 0) return null;
  const spans = activities.map(({ survey }) => survey.intervals);
  const firstSeconds = Math.min(...spans.map((span) => span.firstSeconds));
  return rounded(Math.max(...spans.map((span) => span.lastSeconds)) - firstSeconds);
}

function mouseTotals(mice: readonly MouseTotals[]): MouseTotals | null {
  if (mice.length === 0) return null;
  const sum = (field: keyof MouseTotals): number => total(mice, (mouse) => mouse[field]);
  return { dx: sum("dx"), dy: sum("dy"), wheel: sum("wheel"), buttonPresses: sum("buttonPresses") };
}

function devicesOf(finished: readonly Finished[]): DeviceJson[] {
  const byDevice = new Map<Device, EndpointJson[]>();
  for (const { activity, json } of finished) {
    const { device } = activity.survey.endpoint;
    byDevice.set(device, [...(byDevice.get(device) ?? []), json]);
  }
  return [...byDevice].map(([{ label, description }, endpoints]) => ({
    device: label,
    vendorId: description.vendorId === undefined ? null : usbIdText(description.vendorId),
    productId: description.productId === undefined ? null : usbIdText(description.productId),
    name: description.name ?? null,
    endpoints,
  }));
}
