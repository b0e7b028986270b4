import { type Command, Option } from "commander";
import { BENCH_FLAG, examples } from "../flags.js";

export interface DoctorFlags {
  readonly bench?: string;
  readonly json?: boolean;
  readonly udevRules?: boolean;
}

export function addDoctorCommand(program: Command): void {
  program
    .command("doctor")
    .description("check a bench, instrument by instrument, and say how to fix what is wrong")
    .option(...BENCH_FLAG)
    .option("--json", "print JSON")
    .addOption(new Option("--udev-rules", "only print this bench's udev rules").conflicts("json"))
    .addHelpText("after", examples("hidbench doctor --bench line-1.yaml"))
    .action(async (flags: DoctorFlags) => {
      const { doctorCommand } = await import("../../desk/doctor/doctor-command.js");
      process.exitCode = await doctorCommand(flags);
    });
}
