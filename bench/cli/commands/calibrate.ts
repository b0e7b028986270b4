import type { Command } from "commander";
import { collect, collectPairs, examples, wholeNumber } from "../flags.js";
import type { RunFlags } from "./run.js";

export interface CalibrateFlags
  extends Pick<RunFlags, "bench" | "fixture" | "serial" | "set" | "out" | "seed" | "fault" | "alter"> {
  readonly to: string;
  readonly force?: boolean;
}

export function addCalibrateCommand(program: Command): void {
  program
    .command("calibrate")
    .description("measure a known-good unit, and write a profile that confirms the model's values")
    .option("--to <file>", "the profile to write", "profile.yaml")
    .option("--force", "replace that file if it exists")
    .option("--bench <file>", "as for `run`")
    .option("--fixture <name>", "which fixture, on a bench that has several")
    .option("--serial <text>", "the unit's serial number")
    .option("--set <key=value>", "an option, for each scenario that has it", collectPairs)
    .option("--out <folder>", "where the runs' folders go", "runs")
    .option("--seed <n>", "virtual bench: as for `run`", wholeNumber)
    .option("--fault <name>", "virtual bench: as for `run`", collect)
    .option("--alter <parameter=value>", "virtual bench: as for `run`", collectPairs)
    .addHelpText(
      "after",
      examples(
        "hidbench calibrate --alter link.windowPackets=48",
        "hidbench calibrate --bench line-1.yaml --serial GOLD-1 --set outOfBox=false --to line-1-kit.yaml",
      ),
    )
    .action(async (flags: CalibrateFlags) => {
      const { calibrateCommand } = await import("../calibrate-command.js");
      process.exitCode = await calibrateCommand(flags);
    });
}
