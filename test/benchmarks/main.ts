// npm run bench [-- NAME...]: prints the table of docs/performance.md. Nothing else should be running.

import { cpus, release, totalmem } from "node:os";
import { analyzeCurrentRows } from "./analyze-current.js";
import { analyzeUsbRows } from "./analyze-usb.js";
import { guardRows } from "./guard.js";
import { liveTimingRows } from "./live-timing.js";
import { longRunRows } from "./long-runs.js";
import type { Row } from "./measure.js";
import { ppk2Rows } from "./ppk2.js";
import { runnerRows } from "./runner.js";
import { scenarioRows } from "./scenarios.js";

const BENCHMARKS: Record<string, () => Row[] | Promise<Row[]>> = {
  runner: runnerRows,
  ppk2: ppk2Rows,
  usb: analyzeUsbRows,
  current: analyzeCurrentRows,
  scenarios: scenarioRows,
  long: longRunRows,
  guard: guardRows,
  live: liveTimingRows,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
console.log(
  `${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Linux ${release()}, Node.js ${process.version}\n`,
);
console.log("| Work | Measured | Baseline | Target | Met |\n|---|---|---|---|---|");
for (const name of chosen) {
  const benchmark = BENCHMARKS[name];
  if (!benchmark)
    throw new Error(`There is no benchmark "${name}". Choose from: ${Object.keys(BENCHMARKS).join(", ")}.`);
  for (const { work, measured, baseline, target, met } of await benchmark()) {
    console.log(`| ${[work, measured, baseline, target, met ? "yes" : "**no**"].join(" | ")} |`);
  }
}
