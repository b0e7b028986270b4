import { printable } from "../../../results/index.js";
import type { DoctorFlags } from "../../cli/commands/doctor.js";
import { EXIT } from "../../cli/exit-status.js";
import { printJson, printLines, tabulate } from "../../cli/output.js";
import { chooseBench } from "../../config/choose-bench.js";
import { listDevices } from "../devices.js";
import { openBench } from "../hands-on.js";
import type { InstrumentCheck } from "./check-instrument.js";
import { type Diagnosis, diagnose, udevRulesFor } from "./diagnose.js";

function instrumentLines({ name, driver, identity, problems, warnings }: InstrumentCheck): string[] {
  const found = [identity?.model, identity?.serial, identity?.firmware].filter(Boolean).join(", ");
  return [
    `${problems.length > 0 ? "PROBLEM" : "ok     "}  ${name} (${driver})${found && `: ${found}`}`,
    ...problems.flatMap(({ problem, fix }) => [`         ${problem}`, `         Fix: ${fix}`]),
    ...warnings.map((warning) => `         Warning: ${warning}`),
  ];
}

function ruleLines({ instruments, udevRules }: Diagnosis): string[] {
  const denied = instruments.some(({ problems }) =>
    problems.some(({ code }) => code === "instrument.permission"),
  );
  if (!denied || udevRules.length === 0) return [];
  return [
    "",
    "The udev rules for this bench, which `hidbench doctor --udev-rules` prints alone. Save them as",
    "/etc/udev/rules.d/70-hidbench.rules, join the groups plugdev and dialout, log in again and replug:",
    ...udevRules.map((rule) => `  ${rule}`),
  ];
}

function reportLines(diagnosis: Diagnosis): string[] {
  const { bench, instruments, scenarios } = diagnosis;
  const count = instruments.flatMap(({ problems }) => problems).length;
  const rows = scenarios.map(({ name, fixture = "", runs, detail }) => [`  ${name}`, fixture, runs, detail]);
  const virtual = bench.file
    ? "The bench is VIRTUAL, so no hardware was checked."
    : "This is the built-in VIRTUAL bench. `hidbench init` writes a bench file.";
  return [
    `Bench ${bench.name}${bench.file ? ` (${bench.file})` : ""}`,
    "",
    ...(instruments.length > 0 ? instruments.flatMap(instrumentLines) : ["It has no instruments."]),
    ...diagnosis.warnings.map((warning) => `Warning: ${warning}`),
    ...ruleLines(diagnosis),
    "",
    "Scenarios that the wiring allows, with their default options:",
    ...tabulate(rows),
    "",
    `${count === 0 ? "No" : count} problem${count === 1 ? "" : "s"} found.${bench.virtual ? ` ${virtual}` : ""}`,
  ];
}

/** Gives the exit status. */
export async function doctorCommand(flags: DoctorFlags): Promise<number> {
  const config = await chooseBench(flags.bench);
  if (flags.udevRules) {
    printLines(await udevRulesFor(config, await listDevices()));
    return EXIT.pass;
  }
  const present = !config.virtual && process.platform === "linux" ? await listDevices() : undefined;
  const diagnosis = await diagnose(await openBench(config), present, new Date());
  if (flags.json) printJson(diagnosis);
  else printLines(reportLines(diagnosis).map(printable));
  return diagnosis.ok ? EXIT.pass : EXIT.benchError;
}
