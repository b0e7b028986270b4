import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { median } from "simple-statistics";
import { HIDBENCH } from "../support/hidbench-process.js";

export interface Row {
  readonly work: string;
  readonly measured: string;
  readonly baseline: string;
  readonly target: string;
  readonly met: boolean;
}

export interface Cost {
  readonly seconds: number;
  readonly megabytes: number;
  readonly stdout: string;
}

export const scratch = mkdtempSync(join(tmpdir(), "hidbench-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

// With extra certificates to load, a bare Node.js takes three times as long to start, which would flatter every ratio.
export const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export const hidbenchCommand = (...args: string[]): string[] => [process.execPath, HIDBENCH, ...args];

export function saved(name: string, content: string): string {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

export function runOnce(command: readonly string[]): Cost {
  const startMs = performance.now();
  const { status, stdout, stderr, error } = spawnSync("/usr/bin/time", ["-f", "%M", ...command], {
    cwd: scratch,
    env,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - startMs) / 1000;
  if (status !== 0) throw new Error(`${command.join(" ")} failed: ${error?.message ?? stderr.slice(-500)}`);
  return { seconds, megabytes: (Number(stderr.trimEnd().split("\n").at(-1)) * 1024) / 1e6, stdout };
}

/** Medians for each command. The commands take turns, so that a busy moment hits them all alike. */
export function compare<Name extends string>(
  rounds: number,
  commands: Record<Name, readonly string[]>,
): Record<Name, Cost> {
  const entries = Object.entries<readonly string[]>(commands);
  // What it costs this process to start any other is no part of a command's time.
  const launchSeconds = median(Array.from({ length: 11 }, () => runOnce(["true"]).seconds));
  // The first round fills the caches, and is not counted.
  const costs = Array.from({ length: rounds + 1 }, () =>
    entries.map(([, command]) => runOnce(command)),
  ).slice(1);
  const medians = entries.map(([name], index) => {
    const own = costs.map((round) => round[index] as Cost);
    const [seconds, megabytes] = [own.map((cost) => cost.seconds), own.map((cost) => cost.megabytes)].map(
      median,
    );
    return [name, { seconds: (seconds ?? 0) - launchSeconds, megabytes, stdout: own[0]?.stdout }];
  });
  return Object.fromEntries(medians);
}

export const round = (value: number, digits = 3): number => Number(value.toPrecision(digits));
export const timeAndMemory = ({ seconds, megabytes }: Cost): string =>
  `${round(seconds)} s, ${round(megabytes)} MB`;
