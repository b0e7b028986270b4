import type { Command } from "commander";
import { examples } from "../flags.js";

export function addListCommand(program: Command): void {
  program
    .command("list")
    .description("the scenarios with their options and needs, and the virtual bench's faults")
    .argument("[scenario]", "only this one: a name or a file")
    .option("--json", "print JSON")
    .addHelpText("after", examples("hidbench list", "hidbench list radio"))
    .action(async (scenario: string | undefined, { json }: { json?: boolean }) => {
      const { listScenarios } = await import("../list-scenarios.js");
      await listScenarios(scenario, json ?? false);
    });
}
