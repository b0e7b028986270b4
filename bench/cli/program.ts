import { Command, CommanderError } from "commander";
import { messageOf } from "../../drivers/errors.js";
import { printable } from "../../results/index.js";
import { SOFTWARE } from "../runner/run-header.js";
import { addAnalyzeCommand } from "./commands/analyze.js";
import { addCalibrateCommand } from "./commands/calibrate.js";
import { addConsoleCommand } from "./commands/console.js";
import { addDoctorCommand } from "./commands/doctor.js";
import { addInitCommand } from "./commands/init.js";
import { addLearnMatrixCommand } from "./commands/learn-matrix.js";
import { addListCommand } from "./commands/list.js";
import { addModelCommand } from "./commands/model.js";
import { addMonitorCommand } from "./commands/monitor.js";
import { addReplayCommand } from "./commands/replay.js";
import { addResultsCommand } from "./commands/results.js";
import { addResumeCommand } from "./commands/resume.js";
import { addRunCommand } from "./commands/run.js";
import { addSelftestCommand } from "./commands/selftest.js";
import { addStationCommand } from "./commands/station.js";
import { EXIT, statusOfError } from "./exit-status.js";
import { keepOutputForJson } from "./output.js";

/**
 * Each command's file declares its flags, and imports its work only when it is run.
 * An action reports a status other than 0 through `process.exitCode`, or by throwing.
 */
export function buildProgram(): Command {
  const program = new Command("hidbench")
    .description("Hardware-in-the-loop test bench for 2.4 GHz keyboards, mice and USB receivers")
    .version(SOFTWARE.version)
    .option("--verbose", "show stack traces")
    .showSuggestionAfterError()
    .exitOverride()
    .hook("preAction", (_, command) => {
      if (command.opts().json) keepOutputForJson();
    })
    .addHelpText("after", "\nExample:\n  hidbench run production");
  addRunCommand(program);
  addResumeCommand(program);
  addStationCommand(program);
  addCalibrateCommand(program);
  addSelftestCommand(program);
  addListCommand(program);
  addAnalyzeCommand(program);
  addMonitorCommand(program);
  addModelCommand(program);
  addLearnMatrixCommand(program);
  addResultsCommand(program);
  addInitCommand(program);
  addDoctorCommand(program);
  addConsoleCommand(program);
  addReplayCommand(program);
  return program;
}

/** Gives the exit status. */
export async function runProgram(argv: readonly string[]): Promise<number> {
  // A closed pipe or a lost terminal must not end a run before its fixtures are safe.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  const program = buildProgram();
  try {
    await program.parseAsync(argv);
    return Number(process.exitCode ?? EXIT.pass);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.pass : EXIT.badInput;
    process.stderr.write(`hidbench: ${printable(messageOf(error))}\n`);
    if (program.opts().verbose) console.error(error);
    return statusOfError(error);
  }
}
