import { mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../drivers/errors.js";
import { storing } from "../../results/errors.js";
import { markup } from "../../results/markup.js";
import { drawFigure } from "../../results/report/figures/draw-figure.js";
import { renderPage } from "../../results/report/page.js";
import { facts } from "../../results/report/page-parts.js";
import { writeSeries } from "../../results/store/series-file.js";
import { storableFigure } from "../../results/store/storable-figure.js";
import type { Analysis } from "./analysis.js";

type AnyAnalysis = Analysis<{ readonly warnings: readonly string[] }>;

/** Writes one page that opens offline, with the summary and plots of the file at `sourcePath`. */
export function writeAnalysisReport(reportPath: string, sourcePath: string, analysis: AnyAnalysis): void {
  const what = `write ${reportPath}`;
  if (storing(what, () => isSameFile(reportPath, sourcePath))) {
    throw new InputError("input.usage", "--report names the file that is being analysed. Choose another.");
  }
  storing(what, () => {
    mkdirSync(dirname(reportPath), { recursive: true });
    writeFileSync(reportPath, renderAnalysis(basename(sourcePath), analysis));
  });
}

function isSameFile(...paths: [string, string]): boolean {
  const [one, other] = paths.map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return one !== undefined && one.ino === other?.ino && one.dev === other.dev;
}

function renderAnalysis(title: string, analysis: AnyAnalysis): string {
  // Plots are drawn from stored series, as in a run's folder.
  const folder = mkdtempSync(join(tmpdir(), "hidbench-"));
  try {
    let stored = 0;
    const figures = analysis.figures.map((figure) =>
      storableFigure(figure, (series) => writeSeries(folder, `series-${stored++}`, series)),
    );
    const body = markup`<h1>${title}</h1>
${analysis.json.warnings.map((warning) => markup`<p class="notice">${warning}</p>`)}
${facts("overview", analysis.facts)}
${figures.map((figure) => drawFigure(figure, folder))}`;
    return renderPage({ title, body, figures });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
