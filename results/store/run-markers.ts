// A marker names the process that owns a run. Markers are files called `<run>.<generation>`; taking over
// from a dead owner means creating the next generation, which only one process can do.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ResultsError, systemCode } from "../errors.js";
import { currentOwner, ownerState, parseOwner } from "../process-owner.js";
import { housekeepingPath } from "./layout.js";

/** An empty marker is being written this moment, or was left by a power cut. */
const UNWRITTEN_GRACE_MS = 60_000;

export type ReleaseClaim = () => void;

function markersPath(outDirectory: string): string {
  return housekeepingPath(outDirectory, "running");
}

/** The generations of each run that has a marker. */
export function markedRuns(outDirectory: string): Map<string, number[]> {
  const runs = new Map<string, number[]>();
  try {
    for (const name of readdirSync(markersPath(outDirectory))) {
      const [, run, generation] = /^([^.].*)\.(\d+)$/.exec(name) ?? [];
      if (run) runs.set(run, [...(runs.get(run) ?? []), Number(generation)]);
    }
  } catch (error) {
    if (systemCode(error) !== "ENOENT" && systemCode(error) !== "ENOTDIR") throw error;
  }
  return runs;
}

/** Throws `input.in-use` unless the run's last owner is known to be dead. */
export function claimRun(outDirectory: string, run: string, generations: readonly number[]): ReleaseClaim {
  const pathOf = (generation: number): string => join(markersPath(outDirectory), `${run}.${generation}`);
  const latest = Math.max(0, ...generations);
  const mine = pathOf(latest + 1);
  makeFolder(markersPath(outDirectory));
  try {
    if (latest > 0) refuseIfOwned(run, pathOf(latest));
    writeFileSync(mine, JSON.stringify(currentOwner()), { flag: "wx" });
  } catch (error) {
    if (systemCode(error) !== "EEXIST" && systemCode(error) !== "ENOENT") throw error;
    throw new ResultsError("input.in-use", `Another process has just taken over the run ${run}`);
  }
  for (const generation of generations) rmSync(pathOf(generation), { force: true });
  return () => rmSync(mine, { force: true });
}

function refuseIfOwned(run: string, marker: string): void {
  const owner = parseOwner(readFileSync(marker, "utf8"));
  if (!owner) {
    if (Date.now() - statSync(marker).mtimeMs > UNWRITTEN_GRACE_MS) return;
    throw new ResultsError("input.in-use", `Another process is opening the run ${run}`);
  }
  const state = ownerState(owner);
  if (state === "dead") return;
  const advice = state === "unknown" ? `. If that process has ended, delete ${marker}` : "";
  throw new ResultsError(
    "input.in-use",
    `The run ${run} is in use by process ${owner.pid} on ${owner.host}${advice}`,
  );
}

/** Node's own recursive mkdir loops for ever where a parent exists but takes no folders, as /proc does. */
function makeFolder(path: string): void {
  if (existsSync(path)) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    // Another run may have made it meanwhile.
    if (!existsSync(path)) throw error;
  }
}
