import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { startHidbench, until } from "../support/hidbench-process.js";
import { serveBench } from "../support/served-bench.js";
import { env, type Row, round } from "./measure.js";

const TRIALS = 5;

/** The last channel of a serial board is the last to be opened. */
const BENCH = {
  instruments: { relays: { driver: "lcus-relay", channels: 8 } },
  wiring: { mouse: { battery: "relays.8" } },
};

const SCENARIO = `export default { name: "live", needs: ["mouse.battery"], steps: [{ name: "live", async run({ bench, clock }) {
  await bench.mouse.battery.on();
  await clock.sleep(50000);
} }] };`;

/** A stopped process is as silent as one whose event loop is blocked. */
async function worstSeconds(signal: NodeJS.Signals): Promise<number> {
  const served = await serveBench(BENCH);
  writeFileSync(join(served.folder, "live.mjs"), SCENARIO);
  let worstMs = 0;
  for (let trial = 0; trial < TRIALS; trial++) {
    const { child, ended } = startHidbench(["run", "live.mjs", "--serial", "1"], { cwd: served.folder, env });
    await until("the relay is closed", () => served.closedContacts.size > 0);
    await new Promise((resolve) => setTimeout(resolve, 300 + 20 * trial));
    const startMs = performance.now();
    child.kill(signal);
    await until("the relay is open", () => served.closedContacts.size === 0);
    worstMs = Math.max(worstMs, performance.now() - startMs);
    await ended;
  }
  await served.close();
  return worstMs / 1000;
}

export async function guardRows(): Promise<Row[]> {
  const [orderly, killed, hung] = [
    await worstSeconds("SIGTERM"),
    await worstSeconds("SIGKILL"),
    await worstSeconds("SIGSTOP"),
  ];
  return [
    {
      work: "Until the eighth relay of a serial board opens, worst of 5",
      measured: `${round(killed, 2)} s after SIGKILL; ${round(hung, 2)} s after a hang`,
      baseline: `After SIGTERM: ${round(orderly, 2)} s`,
      target: "2 s",
      met: Math.max(killed, hung) <= 2,
    },
  ];
}
