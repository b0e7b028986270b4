import type { Command } from "commander";
import type { NamedCode } from "../../recording/replay.js";
import { collect, examples } from "../flags.js";

export function addReplayCommand(program: Command): void {
  program
    .command("replay")
    .description("run a recorded run again with no hardware, and say where it diverges")
    .argument("<run folder>", "of a run made with --record")
    .option("--scenario <file>", "the scenario, if it is not a shipped one")
    .option("--driver <file>", "a driver that the bench file loads, if it is not a shipped one", collect)
    .option("--json", "print JSON")
    .addHelpText("after", examples("hidbench replay runs/20260105T093000Z-production-KB0001-1a2b3c4d"))
    .action(async (folder: string, flags: NamedCode & { json?: boolean }) => {
      const { replayCommand } = await import("../../recording/replay-command.js");
      process.exitCode = await replayCommand(folder, flags);
    });
}
