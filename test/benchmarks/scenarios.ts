import { compare, hidbenchCommand, type Row, round } from "./measure.js";

const SCENARIOS = [
  "bind-timing",
  "reconnect",
  "rate-and-power",
  "current",
  "latency",
  "conformance",
  "regulatory",
  "battery",
];

export function scenarioRows(): Row[] {
  const commands = Object.fromEntries(
    SCENARIOS.map((name) => [name, hidbenchCommand("run", name, "--strict", "--json")]),
  );
  return Object.entries(compare(1, commands)).map(([name, { seconds, stdout }]) => ({
    work: `\`${name}\` on the virtual bench`,
    measured: `${round(seconds, 2)} s`,
    baseline: `${round(JSON.parse(stdout).durationSeconds)} s of bench time`,
    target: "10 s",
    met: seconds < 10,
  }));
}
