import type { Command } from "commander";
import type { Analysis } from "../analyze/analysis.js";
import { printJson, printLines, tabulate, tell } from "./output.js";

export interface OutputFlags {
  readonly json?: boolean;
  readonly report?: string;
}

export function withOutputFlags(command: Command): Command {
  return command
    .option("--json", "print JSON")
    .option("--report <file>", "also write a page of plots, as HTML");
}

/** Gives the analysis of the file at `path` in the forms that the flags ask for. */
export async function presentAnalysis(
  path: string,
  analysis: Analysis<{ readonly warnings: readonly string[] }>,
  { json, report }: OutputFlags,
): Promise<void> {
  if (report !== undefined)
    (await import("../analyze/report.js")).writeAnalysisReport(report, path, analysis);
  for (const warning of analysis.json.warnings) tell(`Warning: ${warning}`);
  const facts = Object.entries(analysis.facts).flatMap(([label, text]) => (text ? [[label, text]] : []));
  if (json) printJson(analysis.json);
  else printLines(tabulate(facts));
  if (report !== undefined) tell(`Report: ${report}`);
}
