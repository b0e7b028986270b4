import { type Content, type Markup, markup } from "../markup.js";
import type { InstrumentRecord, RunRecord } from "../record.js";
import { facts, table } from "./page-parts.js";

export function equipment({ instruments, startedAt }: RunRecord): Content {
  if (instruments.length === 0) return undefined;
  const rows = instruments.map((instrument) => {
    const { name, driver, model, serial, firmware } = instrument;
    return [name, driver, model, serial, firmware, calibration(instrument, startedAt.slice(0, 10))];
  });
  const headings = ["Instrument", "Driver", "Model", "Serial number", "Firmware", "Calibration due"];
  return markup`<section><h2>Equipment</h2>${table("equipment", headings, rows)}</section>`;
}

function calibration({ calibrationDue }: InstrumentRecord, runDate: string): Content {
  if (calibrationDue === undefined) return markup`<span class="quiet">not stated</span>`;
  const overdue = /^\d{4}-\d\d-\d\d$/.test(calibrationDue) && calibrationDue < runDate;
  return [calibrationDue, overdue && markup` <span class="badge error">▲ overdue</span>`];
}

export function log(record: RunRecord): Content {
  if (record.log.length === 0) return undefined;
  const rows = record.log.map(({ atSeconds, utc, level, message }) => [
    `${atSeconds.toFixed(3)} s`,
    utc.replace("T", " ").replace("Z", ""),
    [level === "warning" && markup`<b>▲ Warning:</b> `, message],
  ]);
  return markup`<section><h2>Log</h2>${table("log", ["At", "UTC", "Message"], rows)}</section>`;
}

export function traceability(record: RunRecord): Markup {
  const { bench, software } = record;
  return markup`<section><h2>Traceability</h2>${facts("traceability", {
    Run: record.id,
    Software: `${software.name} ${software.version}, record format ${record.format}`,
    Bench: bench.name,
    Options: assignments(record.options),
    Judging: record.strict ? "strict: straying from any prediction fails" : undefined,
    Seed: bench.seed,
    "Injected faults": bench.faults?.join(", "),
    "Altered parameters": assignments(bench.altered),
    "Scenario SHA-256": record.scenarioSha256,
    "Bench file SHA-256": bench.fileSha256,
    "Limits SHA-256": bench.limitsSha256,
    "Profile SHA-256": bench.profileSha256,
  })}</section>`;
}

function assignments(values: Readonly<Record<string, unknown>> = {}): string {
  return Object.entries(values)
    .map(([name, value]) => `${name}=${value}`)
    .join(", ");
}
