import { hidbenchCommand, type Row, round, runOnce, timeAndMemory } from "./measure.js";

/** Each is run once: they are long enough to be steady. */
export function longRunRows(): Row[] {
  const soak = runOnce(hidbenchCommand("run", "soak", "--set", "duration=24h"));
  const selftest = runOnce(hidbenchCommand("selftest", "--json"));
  const { faults, goodUnits } = JSON.parse(selftest.stdout);
  return [
    {
      work: "`soak` on the virtual bench",
      measured: timeAndMemory(soak),
      baseline: "24 h of bench time",
      target: "60 s",
      met: soak.seconds < 60,
    },
    {
      work: "`selftest`",
      measured: `${round(selftest.seconds, 2)} s`,
      baseline: `${faults.length} faults and ${goodUnits} good units`,
      target: "180 s",
      met: selftest.seconds < 180,
    },
  ];
}
