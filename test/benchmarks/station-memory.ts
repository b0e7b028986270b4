// Puts virtual kits through production on both fixtures of one station, and prints its memory as it goes.
// Usage, after a build: npx tsx test/benchmarks/station-memory.ts FOLDER [UNITS]
import { startStation, WITH_MEMORY_PROBE } from "../support/station.js";

const [out, units = "1000"] = process.argv.slice(2);
if (!out) throw new Error("Give a folder for the runs.");
const BATCH = 100;
const FAULTS = [
  "dead-key",
  "dead-key",
  "weak-transmitter",
  "dead-mouse-button",
  "dead-key",
  "inverted-axis",
  "stuck-key",
];
const faultOf = (unit: number) => (unit % 23 === 0 ? FAULTS[(unit / 23) % FAULTS.length] : undefined);

const station = await startStation(
  ["--out", out, "--speed", "0", "--station", "line-1", "--operator", "day shift"],
  WITH_MEMORY_PROBE,
);
try {
  for (let done = 0; done < Number(units); done += BATCH) {
    const testBatch = async (fixture: number): Promise<void> => {
      for (let unit = done + fixture + 1; unit <= done + BATCH; unit += 2) {
        const serial = `KB26-${String(unit).padStart(6, "0")}`;
        const verdict = (await station.test(fixture, serial, faultOf(unit)))?.run?.verdict;
        if (verdict?.outcome !== (faultOf(unit) ? "fail" : "pass"))
          console.log(serial, verdict?.outcome, verdict?.reasons);
      }
    };
    await Promise.all([testBatch(0), testBatch(1)]);
    const { heapUsed, arrayBuffers, rss } = await station.memory();
    const [heap, buffers, resident] = [heapUsed, arrayBuffers, rss].map((bytes) => (bytes / 1e6).toFixed(1));
    console.log(`${done + BATCH} units: heap ${heap} MB, buffers ${buffers} MB, resident ${resident} MB`);
  }
} finally {
  await station.stop();
}
