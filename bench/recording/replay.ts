import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { InputError } from "../../drivers/errors.js";
import type { RunOutcome } from "../../results/index.js";
import { readRecord } from "../../results/read-record.js";
import { RECORD_FILE } from "../../results/store/layout.js";
import type { BenchConfig } from "../config/bench-config.js";
import { readBenchFile } from "../config/read-bench-file.js";
import { CY4672, type Device } from "../device/device.js";
import { Bench } from "../fixtures/bench.js";
import { type Plan, planRun } from "../runner/plan.js";
import { Run, type RunResult } from "../runner/run.js";
import { type LoadedScenario, loadScenario, shippedScenarios } from "../scenario/load-scenario.js";
import { defaultVirtualBench } from "../virtual/default-bench.js";
import type { Divergence } from "./call-matcher.js";
import { compareRecords, compareSoFar, type Difference } from "./compare-records.js";
import { BENCH_COPY, type Manifest, readManifest, TAPE_FILE } from "./manifest.js";
import { Player } from "./player.js";
import { replayedFarEnd } from "./replayed-links.js";
import { OPERATOR_LINK } from "./tape.js";
import { readTape } from "./tape-file.js";

/** The only code of a user's that a replay loads. */
export interface NamedCode {
  readonly scenario?: string;
  readonly driver?: readonly string[];
}

export interface Replay {
  readonly agrees: boolean;
  readonly scenario: string;
  readonly scenarioChanged: boolean;
  /** False if the recording stops before the run did; only its bytes are then compared. */
  readonly complete: boolean;
  /** False if the code now waits differently, so that the recorded clock could not be repeated. */
  readonly sameTiming: boolean;
  readonly replayedSeconds: number;
  readonly recordedOutcome: RunOutcome | null;
  readonly measurementsCompared: number;
  readonly divergence: Divergence | null;
  readonly differences: readonly Difference[];
}

async function scenarioFor({ scenario }: Manifest, named: string | undefined): Promise<LoadedScenario> {
  if (named !== undefined) return loadScenario(named);
  if (scenario.path === undefined && shippedScenarios().has(scenario.name))
    return loadScenario(scenario.name);
  throw new InputError(
    "input.usage",
    `This run used the scenario ${scenario.path ?? scenario.name}, and a replay loads no code that you have ` +
      "not named. If you trust that file, give it with --scenario FILE.",
  );
}

async function benchFor(
  folder: string,
  manifest: Manifest,
  drivers: readonly string[],
): Promise<BenchConfig> {
  if (!manifest.hasBenchFile) return defaultVirtualBench();
  const driverPath = (written: string): string => {
    const path = drivers.find((named) => basename(named) === written.split(/[/\\]/).at(-1));
    if (path !== undefined) return resolve(path);
    throw new InputError(
      "input.usage",
      `This run used the driver ${written}, and a replay loads no code that you have not named. ` +
        "If you trust that file, give it with --driver FILE, under the same file name.",
    );
  };
  const device = (manifest.device as Device | undefined) ?? CY4672;
  const config = await readBenchFile(join(folder, BENCH_COPY), { device, driverPath });
  // No unit is there, so even the record that is thrown away must not claim one.
  return { ...config, virtual: true, limitsFiles: new Map() };
}

async function play(
  player: Player,
  folder: string,
  config: BenchConfig,
  plan: Plan,
  manifest: Manifest,
): Promise<RunResult | undefined> {
  const outDirectory = mkdtempSync(join(tmpdir(), "hidbench-replay-"));
  const bench = new Bench(config, {
    clock: player.clock,
    farEnd: ({ name }) => replayedFarEnd(player, name),
  });
  const ask = ({ message }: { message: string }): Promise<string> =>
    player.call({ link: OPERATOR_LINK, op: "ask", sent: message }).then(String);
  const { serial, strict } = manifest;
  const startedAt = new Date(manifest.startedAt);
  let done: Promise<RunResult> | undefined;
  try {
    await player.play(readTape(join(folder, TAPE_FILE)), () => {
      const run = new Run({ bench, plan, serial, strict, startedAt, outDirectory, operator: { ask } });
      done = run.execute().finally(() => bench.close());
      return { done, abort: (problem) => run.abort(problem) };
    });
    return await done;
  } finally {
    rmSync(outDirectory, { recursive: true, force: true });
  }
}

/** Runs a recorded run again on its recording. It opens no port, and stores nothing. */
export async function replay(folder: string, named: NamedCode = {}): Promise<Replay> {
  const manifest = readManifest(folder);
  const config = await benchFor(folder, manifest, named.driver ?? []);
  const loaded = await scenarioFor(manifest, named.scenario);
  const { set, fixture, limits } = manifest;
  const plan: Plan = {
    ...(await planRun(loaded, config, { set, fixture })),
    limits: limits && { sha256: limits.sha256, overrides: new Map(Object.entries(limits.overrides)) },
  };
  const player = new Player();
  const result = await play(player, folder, config, plan, manifest);
  const { sameTiming, reachedEnd, playedMs } = player;
  const divergence = player.matcher.divergence ?? null;
  // A run that was killed has no record until it is recovered.
  const hasRecord = existsSync(join(folder, RECORD_FILE));
  const recorded = reachedEnd || (divergence && hasRecord) ? readRecord(folder) : undefined;
  const compare = divergence ? compareSoFar : compareRecords;
  const differences = recorded && result ? compare(recorded, result.record, sameTiming) : [];
  return {
    agrees: reachedEnd && !divergence && differences.length === 0,
    scenario: loaded.scenario.name,
    scenarioChanged: manifest.scenario.path !== undefined && loaded.sha256 !== manifest.scenario.sha256,
    complete: reachedEnd || divergence !== null,
    sameTiming,
    replayedSeconds: playedMs / 1000,
    recordedOutcome: recorded?.outcome ?? null,
    measurementsCompared: result?.record.steps.flatMap((step) => step.measurements).length ?? 0,
    divergence,
    differences,
  };
}
