import type { Command } from "commander";
import { examples } from "../flags.js";
import type { RunFlags } from "./run.js";

export function addLearnMatrixCommand(program: Command): void {
  program
    .command("learn-matrix")
    .description("close every crosspoint of a known-good keyboard, watch USB and write its key map")
    .option("--bench <file>", 'a bench file, or "virtual"')
    .option("--fixture <name>", "which fixture, on a bench that has several")
    .option("--serial <text>", "the keyboard's serial number")
    .option("--to <file>", "where the key map goes", "keys.csv")
    .option("--out <folder>", "where run folders go", "runs")
    .addHelpText("after", examples("hidbench learn-matrix --to my-keyboard.csv"))
    .action(async ({ to, ...flags }: RunFlags & { to: string }) => {
      const { learnMatrixCommand } = await import("../learn-matrix-command.js");
      process.exitCode = await learnMatrixCommand(to, flags);
    });
}
