import type { Command } from "commander";
import {
  ALTER_FLAG,
  BENCH_FLAG,
  collectPairs,
  examples,
  FAULT_FLAG,
  FIXTURE_FLAG,
  OUT_FLAG,
  SEED_FLAG,
  SERIAL_FLAG,
} from "../flags.js";

export interface RunFlags {
  readonly bench?: string;
  readonly fixture?: string;
  readonly serial?: string;
  readonly set?: Readonly<Record<string, string>>;
  readonly limits?: string;
  readonly strict?: boolean;
  readonly out: string;
  readonly json?: boolean;
  readonly record?: boolean;
  readonly station?: string;
  readonly operator?: string;
  readonly seed?: number;
  readonly fault?: readonly string[];
  readonly alter?: Readonly<Record<string, string>>;
}

export function addRunCommand(program: Command): void {
  program
    .command("run")
    .description("test a unit, print the verdict and store a record")
    .argument("<scenario>", "a name from `hidbench list`, or a .ts, .mjs or .js file")
    .option(...BENCH_FLAG)
    .option(...FIXTURE_FLAG)
    .option(...SERIAL_FLAG)
    .option("--set <key=value>", "an option of the scenario", collectPairs)
    .option("--limits <file>", "limits that override the scenario's (YAML or CSV)")
    .option("--strict", "fail a unit that strays from an unconfirmed value of the model too")
    .option(...OUT_FLAG)
    .option("--json", "print the record instead of the table")
    .option("--record", "also store every instrument's bytes, for `hidbench replay`")
    .option("--station <name>", "stored in the record (default: the host's name)")
    .option("--operator <name>", "stored in the record (default: the login name)")
    .option(...SEED_FLAG)
    .option(...FAULT_FLAG)
    .option(...ALTER_FLAG)
    .addHelpText(
      "after",
      examples(
        "hidbench run production --fault dead-key",
        "hidbench run radio --bench line-1.yaml --serial MS0042 --set unit=mouse",
      ),
    )
    .action(async (scenario: string, flags: RunFlags) => {
      const { runCommand } = await import("../run/run-command.js");
      process.exitCode = await runCommand(scenario, flags);
    });
}
