import { median } from "simple-statistics";
import { runVirtual } from "../../bench/virtual/run-virtual.js";
import { compare, hidbenchCommand, type Row, round, saved } from "./measure.js";

function scenarioOf(steps: number, extra = ""): string[] {
  const step = `{ name: "step " + n, measures: { x: { max: 1 } }, run({ measure, figure }) { measure("x", 0.5); ${extra} } }`;
  const source = `import { defineScenario } from "hidbench";
    export default defineScenario({ name: "bench", steps: Array.from({ length: ${steps} }, (_, n) => (${step})) });`;
  return hidbenchCommand("run", saved(`steps-${steps}-${extra.length}.mjs`, source));
}

const STORE_SERIES = `const y = new Float64Array(1e6).map((_, i) => Math.sin(i / 1000));
  figure({ kind: "plot", title: "t", x: { label: "x", unit: "s" }, y: { label: "y", unit: "A" }, series: [{ name: "y", y, evenX: { start: 0, step: 1e-5 } }] });`;

/** In a process that has loaded everything, as a station has after its first unit. */
async function productionSeconds(): Promise<number> {
  const seconds: number[] = [];
  for (let seed = 1; seed <= 11; seed++) {
    const startMs = performance.now();
    await runVirtual("production", { seed });
    seconds.push((performance.now() - startMs) / 1000);
  }
  return median(seconds);
}

export async function runnerRows(): Promise<Row[]> {
  const { node, one, thousand, tenThousand, series, production } = compare(15, {
    node: [process.execPath, "-e", "0"],
    one: scenarioOf(1),
    thousand: scenarioOf(1000),
    tenThousand: scenarioOf(10_000),
    series: scenarioOf(1, STORE_SERIES),
    production: hidbenchCommand("run", "production", "--json"),
  });
  const perStepMs = (1000 * (thousand.seconds - one.seconds)) / 999;
  const perStepOfManyMs = (1000 * (tenThousand.seconds - one.seconds)) / 9999;
  const [extraSeconds, extraMegabytes] = [series.seconds - one.seconds, series.megabytes - one.megabytes];
  const benchSeconds: number = JSON.parse(production.stdout).durationSeconds;
  const runSeconds = await productionSeconds();
  const speedUp = benchSeconds / runSeconds;
  return [
    {
      work: "One-step `.mjs` scenario, whole process",
      measured: `${round(one.seconds)} s: ${round(one.seconds / node.seconds, 2)} times the baseline`,
      baseline: `\`node -e 0\`: ${round(node.seconds)} s`,
      target: "4 times or less",
      met: one.seconds <= 4 * node.seconds,
    },
    {
      work: "Each of 1,000 steps; of 10,000",
      measured: `${round(perStepMs, 2)} ms; ${round(perStepOfManyMs, 2)} ms`,
      baseline: "The one-step run",
      target: "0.1 ms, and no more for 10,000",
      met: perStepMs <= 0.1 && perStepOfManyMs <= perStepMs,
    },
    {
      work: "A series of 1,000,000 points",
      measured: `${round(extraSeconds, 2)} s and ${round(extraMegabytes, 2)} MB more`,
      baseline: `The one-step run: ${round(one.megabytes)} MB`,
      target: "0.3 s and 40 MB more",
      met: extraSeconds <= 0.3 && extraMegabytes <= 40,
    },
    {
      work: "`production` on the virtual bench",
      measured: `${round(runSeconds, 2)} s, ${round(speedUp, 2)} times real time; ${round(production.seconds, 2)} s with start-up`,
      baseline: `${round(benchSeconds)} s of bench time`,
      target: "50 times",
      met: speedUp >= 50,
    },
  ];
}
