import { type Command, InvalidArgumentError, Option } from "commander";
import type { ExportFormat } from "../../../results/export/export-runs.js";
import { CELL_NAMES } from "../../battery/cells.js";
import { amountOf, examples, wholeNumber } from "../flags.js";

const FORMATS: readonly ExportFormat[] = ["junit", "openhtf", "stdf", "csv", "html"];
const OUTCOMES = ["pass", "fail", "error", "aborted"];
const AGO_MS: Readonly<Record<string, number>> = { h: 3_600_000, d: 86_400_000 };
const RUN = "a run folder, a record file, or a run's id";

const runs = (): Promise<typeof import("../results/runs.js")> => import("../results/runs.js");
const line = (): Promise<typeof import("../results/line.js")> => import("../results/line.js");
const studies = (): Promise<typeof import("../results/statistics.js")> => import("../results/statistics.js");

/** Unix milliseconds. A time with no zone is UTC, as in records. */
function instant(text: string): number {
  const [, count, unit = ""] = /^(\d{1,5})([hd])$/.exec(text) ?? [];
  if (count) return Date.now() - Number(count) * (AGO_MS[unit] ?? 0);
  const [, date, time = "00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const ms = Date.parse(`${date}T${time}${zone}`);
  // Date.parse takes 30 February for 2 March.
  if (date && !Number.isNaN(ms) && new Date(date).toISOString().startsWith(date)) return ms;
  throw new InvalidArgumentError("Expected a time such as 2026-03-02, 2026-03-02T06:00+01:00, 8h or 7d.");
}

function subcommand(parent: Command, usage: string, description: string, ...shown: string[]): Command {
  return parent
    .command(usage)
    .description(description)
    .option("--out <folder>", "where the run folders are", "runs")
    .addHelpText("after", examples(...shown.map((example) => `hidbench results ${example}`)));
}

function withSource(command: Command): Command {
  return command
    .option("--central", "ask the PostgreSQL database at HIDBENCH_DATABASE_URL instead")
    .option("--json", "print JSON");
}

function withFilters(command: Command): Command {
  return withSource(command)
    .option("--virtual", "runs on the virtual bench instead of physical ones")
    .option("--scenario <name>", "only this scenario")
    .option("--station <name>", "only this station")
    .option("--fixture <name>", "only this fixture")
    .option("--operator <name>", "only this operator")
    .option("--since <time>", "from a date or time (UTC unless it has a zone), or 8h or 7d ago", instant)
    .option("--until <time>", "up to, not including, this time", instant)
    .option("--rebuild", "read every run folder into the index again");
}

export function addResultsCommand(program: Command): void {
  const results = program
    .command("results")
    .description("search, summarise, compare, export and sync stored runs")
    .addHelpText("after", examples("hidbench results stats --since 7d"));

  withFilters(
    subcommand(results, "list", "stored runs, newest first", "list --serial KB0001", "list --virtual"),
  )
    .option("--serial <text>", "only this unit")
    .addOption(new Option("--outcome <outcome>", "only this outcome").choices(OUTCOMES))
    .option("--limit <n>", "at most so many", wholeNumber, 50)
    .action(async (flags) => (await line()).list(flags));

  withSource(subcommand(results, "show", "one run's measurements and verdict", "show runs/RUN"))
    .argument("<run>", RUN)
    .action(async (run, flags) => (await runs()).show(run, flags));

  withFilters(
    subcommand(results, "stats", "yield, commonest failures, capability and drift", "stats --since 7d"),
  )
    .option("--latest <n>", "capability from only so many of each measurement's latest values", wholeNumber)
    .addOption(
      new Option("--subgroup <n>", "values in a subgroup, for Cp and Cpk").choices([..."12345"]).default("1"),
    )
    .action(async (flags) => (await studies()).stats(flags));

  const grrExample = "grr keyboard.idleCurrent --since 2h --by fixture";
  withFilters(
    subcommand(results, "grr", "Gauge R&R of a measurement, from repeated runs of a few units", grrExample),
  )
    .argument("<measurement>", "its name, as in `results stats`")
    .addOption(
      new Option("--by <appraiser>", "what varies between the repeats")
        .choices(["operator", "station", "fixture"])
        .default("operator"),
    )
    .action(async (measurement, flags) => (await studies()).grr(measurement, flags));

  subcommand(
    results,
    "export",
    "write a run in another format",
    "export runs/RUN --format junit --to junit.xml",
  )
    .argument("<run...>", `${RUN}; junit and csv take several`)
    .addOption(new Option("--format <format>", "what to write").choices(FORMATS).makeOptionMandatory())
    .requiredOption("--to <file>", 'where to write it, or "-" for standard output')
    .action(async (sources, flags) => (await runs()).exportTo(sources, flags));

  const projectExample = "project runs/RUN --usage office.yaml --cell nimh";
  subcommand(results, "project", "battery life for another usage or cell, from a stored run", projectExample)
    .argument("<run>", `${RUN}, of battery or soak`)
    .option("--usage <file>", "a usage model, YAML or CSV (default: the run's)")
    .addOption(new Option("--cell <kind>", "AA, unless it says aaa (default: the run's)").choices(CELL_NAMES))
    .option("--capacity <charge>", "in place of the cell's usual capacity", amountOf("mAh", "2850mAh"))
    .option("--cut-off <voltage>", "for each cell (default: the run's)", amountOf("V", "1.1V"))
    .option("--json", "print JSON")
    .action(async (run, flags) => (await import("../results/project.js")).project(run, flags));

  subcommand(results, "sync", "send new records to the PostgreSQL database at HIDBENCH_DATABASE_URL", "sync")
    .option("--rebuild", "read and offer every run again, as after restoring the database from a backup")
    .option("--json", "print JSON")
    .action(async (flags) => (await line()).sync(flags));

  withSource(
    subcommand(
      results,
      "compare",
      "what changed between two runs; exit 1 on a regression",
      "compare runs/OLD runs/NEW",
    ),
  )
    .argument("<before>", RUN)
    .argument("<after>", RUN)
    .action(async (before, after, flags) => (await runs()).compare(before, after, flags));
}
