import type { Command } from "commander";
import { examples } from "../flags.js";

export function addResumeCommand(program: Command): void {
  program
    .command("resume")
    .description("go on with a campaign after a crash, a reboot, Ctrl-C or a bench error")
    .argument("<run folder>", "the folder of the run that stopped")
    .option("--json", "print the record instead of the table")
    .addHelpText("after", examples("hidbench resume runs/RUN"))
    .action(async (folder: string, flags: { json?: boolean }) => {
      const { resumeCommand } = await import("../run/resume-command.js");
      process.exitCode = await resumeCommand(folder, flags);
    });
}
