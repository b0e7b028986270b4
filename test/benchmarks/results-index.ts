// npx tsx test/benchmarks/results-index.ts [RUNS]
// Writes real run folders (about 1.3 GB for 100,000), indexes them and times the station's queries.
import { mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { randomLcg, randomNormal } from "d3-random";
import { median } from "simple-statistics";
import type { RunFilter, SeriesOptions } from "../../results/database/queries.js";
import { ResultsIndex } from "../../results/database/results-index.js";
import {
  idleCurrent,
  sampleRecord,
  storeSampleRun,
} from "../../results/fixtures/sample-runs.test-support.js";
import { recoverOrphans } from "../../results/index.js";

const RUNS = Number(process.argv[2] ?? 100_000);
const STEPS = 8;
const MEASUREMENTS_PER_STEP = 5;
const DAY_MS = 86_400_000;

const out = mkdtempSync(join(tmpdir(), "hidbench-index-"));
// About 5 units in 100 fail on one of their 40 measurements, and are tested again.
const draw = randomNormal.source(randomLcg(1))(45e-6, 5e-6);

function writeRuns(): void {
  let unit = 0;
  for (let run = 0; run < RUNS; run++) {
    const record = sampleRecord({
      id: `run-${String(run).padStart(7, "0")}-production-KB${unit}`,
      serial: `KB${unit}`,
      station: `line-${run % 4}`,
      startedAt: new Date(Date.UTC(2026, 0, 1) + run * 60_000).toISOString(),
      steps: Array.from({ length: STEPS }, (_, step) => ({
        name: `step ${step}`,
        readings: Array.from({ length: MEASUREMENTS_PER_STEP }, (_, n) =>
          idleCurrent(draw(), { name: `m${step}.${n}` }),
        ),
      })),
    });
    mkdirSync(join(out, record.id));
    writeFileSync(join(out, record.id, "record.json"), JSON.stringify(record));
    if (record.outcome === "pass") unit++;
  }
}

async function time(
  label: string,
  repeats: number,
  work: () => unknown,
  before = (): unknown => undefined,
): Promise<void> {
  const times: number[] = [];
  for (let repeat = 0; repeat < repeats; repeat++) {
    before();
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  console.log(`${median(times).toFixed(1).padStart(10)} ms  ${label}`);
}

async function overview(index: ResultsIndex, filter: RunFilter): Promise<void> {
  await index.search(filter);
  await index.totals(filter);
  await index.yieldOverTime(filter, DAY_MS);
  await index.pareto(filter);
}

async function figures(
  index: ResultsIndex,
  filter: RunFilter,
  count: number,
  options?: SeriesOptions,
): Promise<void> {
  for (const series of (await index.series(filter)).slice(0, count))
    await index.seriesFigures(filter, series, options);
}

try {
  writeRuns();
  console.log(`${RUNS} runs of ${STEPS * MEASUREMENTS_PER_STEP} measurements; medians`);
  const reopen = async (): Promise<void> => (await ResultsIndex.open(out)).close();
  await time("build the index", 1, reopen);
  console.log(
    `${(statSync(join(out, ".hidbench/index.sqlite")).size / 1e6).toFixed(1).padStart(10)} MB  index file`,
  );
  await time("open the index", 5, reopen);
  await time("look for orphaned runs", 5, () => recoverOrphans(out));

  const index = await ResultsIndex.open(out);
  const all = { virtual: false, scenario: "production" };
  const history = (): Promise<unknown> => index.history({ virtual: false, serial: `KB${RUNS >> 1}` });
  const view = (filter: RunFilter) => async (): Promise<void> => {
    await overview(index, filter);
    await figures(index, filter, 1);
  };
  const newRun = (): unknown => storeSampleRun(out);
  await time("a unit's history (target 100 ms)", 9, history);
  await time("search, totals, yield by day and Pareto", 5, () => overview(index, all));
  await time("one measurement's histogram, capability and control chart", 5, () => figures(index, all, 1));
  await time("engineer view: both of those (target 1000 ms)", 5, view(all));
  await time("engineer view of one station", 5, view({ ...all, station: "line-1" }));
  await time("every measurement, latest 1,000 values", 5, () =>
    figures(index, all, Infinity, { latest: 1000 }),
  );
  await time("every measurement, all values", 1, () => figures(index, all, Infinity));
  await time("a unit's history, just after a new run", 9, history, newRun);
  await time("engineer view, just after a new run", 5, view(all), newRun);
  await index.close();
} finally {
  rmSync(out, { recursive: true });
}
