import type { Command } from "commander";
import { BENCH_FLAG, examples, FAULT_FLAG, FIXTURE_FLAG, wholeNumber } from "../flags.js";
import type { RunFlags } from "./run.js";

export type ConsoleFlags = Pick<RunFlags, "bench" | "fixture" | "seed" | "fault">;

export function addConsoleCommand(program: Command): void {
  program
    .command("console")
    .description("work the fixtures by hand, and watch reports and current")
    .option(...BENCH_FLAG)
    .option(...FIXTURE_FLAG)
    .option("--seed <n>", "virtual bench: which unit to draw (default: 1)", wholeNumber)
    .option(...FAULT_FLAG)
    .addHelpText(
      "after",
      examples("hidbench console", "printf 'reach keyboard data\\ntap A\\n' | hidbench console"),
    )
    .action(async (flags: ConsoleFlags) => {
      const { consoleCommand } = await import("../../desk/console/console-command.js");
      process.exitCode = await consoleCommand(flags);
    });
}
