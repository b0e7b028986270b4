import { lstatSync } from "node:fs";
import { defaultVirtualBench } from "../virtual/default-bench.js";
import type { BenchConfig } from "./bench-config.js";

const DEFAULT_FILES = ["bench.yaml", "bench.yml"];

/**
 * `choice` is the value of `--bench`. A bench file in the working directory is used without it,
 * so that a forgotten flag cannot pass a real unit on the simulator.
 */
export async function chooseBench(choice: string | undefined): Promise<BenchConfig> {
  // A link to a share that is not mounted counts as there too.
  const path = choice ?? DEFAULT_FILES.find((name) => lstatSync(name, { throwIfNoEntry: false }));
  if (path === undefined || path === "virtual") return defaultVirtualBench();
  const { readBenchFile } = await import("./read-bench-file.js");
  return readBenchFile(path);
}
