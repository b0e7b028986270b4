import type { Command } from "commander";
import { BENCH_FLAG, examples, FIXTURE_FLAG, OUT_FLAG, SERIAL_FLAG } from "../flags.js";
import type { RunFlags } from "./run.js";

export function addLearnMatrixCommand(program: Command): void {
  program
    .command("learn-matrix")
    .description("close every crosspoint of a known-good keyboard, watch USB and write its key map")
    .option(...BENCH_FLAG)
    .option(...FIXTURE_FLAG)
    .option(...SERIAL_FLAG)
    .option("--to <file>", "where the key map goes", "keys.csv")
    .option(...OUT_FLAG)
    .addHelpText("after", examples("hidbench learn-matrix --to my-keyboard.csv"))
    .action(async ({ to, ...flags }: RunFlags & { to: string }) => {
      const { learnMatrixCommand } = await import("../learn-matrix-command.js");
      process.exitCode = await learnMatrixCommand(to, flags);
    });
}
