import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { storing } from "../errors.js";
import { Markup, markup } from "../markup.js";
import type { RunRecord } from "../record.js";
import { REPORT_FILE } from "../store/layout.js";
import { equipment, log, traceability } from "./run-details.js";
import { stepDetails, timeline } from "./steps.js";
import { summary, VERDICTS } from "./summary.js";

const NO_NETWORK = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

export function writeReport(record: RunRecord, folderPath: string): void {
  const path = join(folderPath, REPORT_FILE);
  const page = renderReport(record, folderPath);
  storing(`write ${path}`, () => writeFileSync(path, page));
}

/** One page that needs no other file. Plots' points are read from `folderPath`. */
export function renderReport(record: RunRecord, folderPath: string): string {
  const figures = record.steps
    .flatMap((step) => [step, ...(step.earlierAttempts ?? [])])
    .flatMap((attempt) => attempt.figures ?? []);
  const verdict = `${VERDICTS[record.outcome].word}${record.bench.virtual ? " (virtual)" : ""}`;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${NO_NETWORK}">
<link rel="icon" href="data:,">
<title>${verdict}: ${record.unit.serial}, ${record.scenario}</title>
<style>${asset("report.css")}${figures.length > 0 && asset("report-figures.css")}</style>
</head>
<body>
<main>
${[summary(record), timeline(record), stepDetails(record, folderPath), equipment(record), log(record), traceability(record)]}
</main>
${figures.some((figure) => figure.kind === "plot") && plotScripts()}
</body>
</html>
`.text;
}

function plotScripts(): Markup {
  const { resolve } = createRequire(import.meta.url);
  return markup`<style>${inlined(resolve("uplot/dist/uPlot.min.css"))}</style>
<script>${inlined(resolve("uplot/dist/uPlot.iife.min.js"))}</script>
<script type="module">${asset("report-plots.js")}</script>`;
}

function asset(name: string): Markup {
  return inlined(new URL(`./assets/${name}`, import.meta.url));
}

function inlined(path: string | URL): Markup {
  return new Markup(readFileSync(path, "utf8"));
}
