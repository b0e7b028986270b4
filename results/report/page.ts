import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { type Content, Markup, markup } from "../markup.js";
import type { Figure } from "../record.js";

const NO_NETWORK = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
const STYLE_SHEETS = ["report.css", "report-steps.css", "report-print.css"];

/** A page that needs no other file. `figures` are those drawn in `body`: it inlines only what they need. */
export function renderPage({
  title,
  body,
  figures,
}: {
  title: string;
  body: Content;
  figures: readonly Figure[];
}): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${NO_NETWORK}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${STYLE_SHEETS.map(asset)}${figures.length > 0 && asset("report-figures.css")}</style>
</head>
<body>
<main>
${body}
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
