import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { quantile } from "simple-statistics";
import { launchChromium } from "../support/browser.js";
import { startHidbench, until } from "../support/hidbench-process.js";
import { serveBench } from "../support/served-bench.js";
import { env, type Row, round } from "./measure.js";

const SECONDS = Number(process.env.HIDBENCH_LIVE_SECONDS ?? 600);
const WAIT_MS = 10;
const IDLE_WAITS = 2000;

const BENCH = {
  instruments: { meter: { driver: "ppk2", mode: "source", volts: 2.8 } },
  wiring: { keyboard: { meter: "meter" } },
};

/** How late each short wait ends, while every sample of the meter is taken in. */
const SCENARIO = `export default { name: "live", needs: ["keyboard.battery", "keyboard.meter"], steps: [{
  name: "stream", timeoutMs: ${1000 * SECONDS + 60_000}, measures: { lateMs: {}, lostMs: {}, streamedMs: {} },
  async run({ bench, clock, measure }) {
    await bench.keyboard.battery.on();
    let streamedMs = 0, lostMs = 0;
    bench.keyboard.meter.integrate().subscribe(({ durationMs, coveredMs }) => {
      streamedMs += durationMs;
      lostMs += durationMs - coveredMs;
    });
    const late = [];
    while (streamedMs < ${1000 * SECONDS}) {
      const startMs = clock.nowMs();
      await clock.sleep(${WAIT_MS});
      late.push(clock.nowMs() - startMs - ${WAIT_MS});
    }
    measure("lateMs", Float64Array.from(late).sort()[Math.floor(0.99 * late.length)]);
    measure("lostMs", lostMs);
    measure("streamedMs", streamedMs);
  } }] };`;

async function idleLatenessMs(): Promise<number> {
  const late: number[] = [];
  while (late.length < IDLE_WAITS) {
    const startMs = performance.now();
    await sleep(WAIT_MS);
    late.push(performance.now() - startMs - WAIT_MS);
  }
  return quantile(late, 0.99);
}

async function measureOnStation(): Promise<Record<string, number>> {
  const served = await serveBench(BENCH);
  writeFileSync(join(served.folder, "live.mjs"), SCENARIO);
  const station = startHidbench(["station", "--scenario", "live.mjs", "--port", "0"], {
    cwd: served.folder,
    env,
  });
  const browser = await launchChromium();
  try {
    const url = (): string | undefined => /http:\S+/.exec(station.output.stdout + station.output.stderr)?.[0];
    await until("the station is up", url);
    const page = await browser.newPage();
    await page.goto(url() ?? "");
    await sleep(2000);
    await page.keyboard.type("LIVE-0001\n");
    await sleep(1000 * SECONDS);
    const runs = join(served.folder, "runs");
    const finished = (): string | undefined =>
      readdirSync(runs).find((id) => existsSync(join(runs, id, "record.json")));
    await until("the run has ended", finished, 90_000);
    const { outcome, steps } = served.readJson("runs", finished() ?? "", "record.json");
    if (outcome !== "pass")
      throw new Error(`The live run ended as ${outcome}: ${JSON.stringify(steps[0]?.problem)}`);
    return Object.fromEntries(
      steps[0].measurements.map(({ name, value }: { name: string; value: number }) => [name, value]),
    );
  } finally {
    await browser.close();
    station.child.kill("SIGTERM");
    await station.ended;
    await served.close();
  }
}

export async function liveTimingRows(): Promise<Row[]> {
  const idleMs = await idleLatenessMs();
  const { lateMs = Number.NaN, lostMs = Number.NaN } = await measureOnStation();
  const lostSamples = Math.round(100 * lostMs);
  return [
    {
      work: "Lateness of a 10 ms wait, with the PPK2 streaming and the station page open",
      measured: `99th percentile ${round(lateMs, 2)} ms; ${lostSamples} samples lost in ${SECONDS} s`,
      baseline: `An idle event loop: ${round(idleMs, 2)} ms`,
      target: "Under 2 ms; none lost in 10 minutes",
      met: lateMs < 2 && lostSamples === 0 && SECONDS >= 600,
    },
  ];
}
