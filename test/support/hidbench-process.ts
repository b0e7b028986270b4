import { type SpawnOptions, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

/** The built command line. `npm run test:system` builds it first. */
export const HIDBENCH =
  process.env.HIDBENCH_BIN ?? fileURLToPath(new URL("../../dist/hidbench.js", import.meta.url));

export function startHidbench(args: readonly string[], options: SpawnOptions = {}) {
  const child = spawn(process.execPath, [HIDBENCH, ...args], {
    stdio: ["ignore", "pipe", "pipe"],
    ...options,
  });
  const output = { stdout: "", stderr: "" };
  child.stdout?.on("data", (data) => (output.stdout += data));
  child.stderr?.on("data", (data) => (output.stderr += data));
  // The guard process shares standard error, so this also waits for the guard to go.
  const ended = new Promise<{ status: number | null; signal: string | null; stdout: string; stderr: string }>(
    (resolve) => child.on("close", (status, signal) => resolve({ status, signal, ...output })),
  );
  return { child, output, ended };
}

export const hidbench = (args: readonly string[], options?: SpawnOptions) =>
  startHidbench(args, options).ended;

export async function until(what: string, isTrue: () => unknown, timeoutMs = 30_000): Promise<void> {
  for (const deadlineMs = performance.now() + timeoutMs; !isTrue(); await sleep(5)) {
    if (performance.now() > deadlineMs) throw new Error(`Gave up waiting until ${what}`);
  }
}
