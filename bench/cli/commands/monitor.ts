import { type Command, InvalidArgumentError, Option } from "commander";
import { amountOf, examples, wholeNumber } from "../flags.js";

export interface MonitorFlags {
  /** In milliseconds. */
  readonly interval: number;
  readonly count?: number;
  readonly vendorId?: number;
  readonly productId?: number;
  readonly json?: boolean;
  readonly virtual?: boolean;
}

/** A mouse in constant use fills the bridge's 16-bit packet count in under nine minutes. */
const INTERVAL_MS = { least: 100, usual: 1000, most: 300_000 } as const;

function interval(text: string): number {
  const intervalMs = amountOf("ms", "5s")(text);
  if (intervalMs >= INTERVAL_MS.least && intervalMs <= INTERVAL_MS.most) return intervalMs;
  throw new InvalidArgumentError("Expected from 100ms to 5min.");
}

function count(text: string): number {
  if (wholeNumber(text) === 0) throw new InvalidArgumentError("Expected 1 or more.");
  return Number(text);
}

function usbIdOption(flag: string, description: string): Option {
  const option = new Option(`${flag} <hex>`, description).conflicts("virtual");
  return option.argParser((text) => {
    if (/^(0x)?[0-9a-f]{1,4}$/i.test(text)) return Number.parseInt(text, 16);
    throw new InvalidArgumentError("Expected up to four hexadecimal digits, such as 04b4.");
  });
}

export function addMonitorCommand(program: Command): void {
  program
    .command("monitor")
    .description("show battery level, channel, PN code and link quality of a CY4672 kit's devices")
    .addOption(
      new Option("--interval <time>", "between polls").argParser(interval).default(INTERVAL_MS.usual, "1s"),
    )
    .option("--count <polls>", "stop after this many", count)
    .addOption(usbIdOption("--vendor-id", "the bridge's USB vendor ID"))
    .addOption(usbIdOption("--product-id", "the bridge's USB product ID"))
    .option("--json", "print one JSON object on each line")
    .option("--virtual", "watch a simulated kit, as a demonstration")
    .addHelpText(
      "after",
      examples(
        "hidbench monitor",
        "hidbench monitor --json --interval 10s >> kit.jsonl",
        "hidbench monitor --virtual",
      ),
    )
    .action(async (flags: MonitorFlags) => {
      const { monitorCommand } = await import("../../monitor/monitor-command.js");
      process.exitCode = await monitorCommand(flags);
    });
}
