import { appendFileSync } from "node:fs";
import { compare, hidbenchCommand, type Row, saved, timeAndMemory } from "./measure.js";

const ROWS = 10_000_000;
const ROWS_PER_WRITE = 100_000;
const PANDAS = "import sys, pandas; print(pandas.read_csv(sys.argv[1]).iloc[:, 1].mean() * 1e-6)";

function writeTrace(): string {
  const path = saved("current.csv", "Timestamp(ms),Current(uA)\n");
  for (let first = 0; first < ROWS; first += ROWS_PER_WRITE) {
    const lines = Array.from({ length: ROWS_PER_WRITE }, (_, offset) => {
      const row = first + offset;
      const microamps = (row % 1000 < 30 ? 21_000 : 40) + ((row * 7919) % 997) / 500;
      return `${(row / 100).toFixed(2)},${microamps.toFixed(3)}\n`;
    });
    appendFileSync(path, lines.join(""));
  }
  return path;
}

export function analyzeCurrentRows(): Row[] {
  const path = writeTrace();
  const { own, pandas } = compare(3, {
    own: hidbenchCommand("analyze", "current", path, "--json"),
    pandas: ["/usr/bin/python3", "-c", PANDAS, path],
  });
  const ratio = JSON.parse(own.stdout).meanAmps / Number(pandas.stdout);
  if (!(Math.abs(ratio - 1) < 1e-9)) throw new Error("hidbench and pandas disagree on the mean");
  return [
    {
      work: "`analyze current`, 10,000,000 rows",
      measured: timeAndMemory(own),
      baseline: `pandas \`read_csv\` and a mean: ${timeAndMemory(pandas)}`,
      target: "Faster, in a quarter of the memory",
      met: own.seconds < pandas.seconds && own.megabytes <= pandas.megabytes / 4,
    },
  ];
}
