import type { Command } from "commander";
import { examples } from "../flags.js";

export function addSelftestCommand(program: Command): void {
  program
    .command("selftest")
    .description("check on the virtual bench that every known fault is caught, and that good units pass")
    .option("--json", "print JSON")
    .addHelpText("after", examples("hidbench selftest"))
    .action(async ({ json }: { json?: boolean }) => {
      const { selftest } = await import("../../selftest/selftest-command.js");
      process.exitCode = await selftest(json ?? false);
    });
}
