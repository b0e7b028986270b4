import { setTimeout as sleep } from "node:timers/promises";
import type { StationState } from "../../bench/station/protocol.js";
import { startHidbench, until } from "./hidbench-process.js";

/** Makes SIGUSR2 print the bytes in use after a full collection, which is what a leak would raise. */
const MEMORY_PROBE = `process.on("SIGUSR2", () => { gc(); gc(); console.log(JSON.stringify(process.memoryUsage())); });`;
export const WITH_MEMORY_PROBE = {
  NODE_OPTIONS: `--expose-gc --import=data:text/javascript,${encodeURIComponent(MEMORY_PROBE)}`,
};

/** A station of the test's own, on a free loopback port. */
export async function startStation(args: readonly string[], env: Record<string, string> = {}) {
  const { child, output, ended } = startHidbench(["station", "--port", "0", ...args], {
    env: { ...process.env, HIDBENCH_DATABASE_URL: "", HIDBENCH_STATION_TOKEN: "", ...env },
  });
  await until("the station listens", () => output.stdout.includes("\n") || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(output.stderr);
  const { origin } = new URL(output.stdout.trim());

  const post = (name: string, body: unknown) =>
    fetch(`${origin}/api/${name}`, { method: "POST", headers: { origin }, body: JSON.stringify(body) });
  const state = async (): Promise<StationState> => {
    let text = "";
    const { body } = await fetch(`${origin}/events`);
    for await (const piece of body?.pipeThrough(new TextDecoderStream()) ?? []) {
      text += piece;
      if (text.includes("\n\n")) break;
    }
    return JSON.parse(text.slice("data: ".length, text.indexOf("\n\n")));
  };
  const stateWhere = async (isWanted: (state: StationState) => unknown): Promise<StationState> => {
    for (const deadlineMs = performance.now() + 60_000; ; await sleep(40)) {
      const now = await state();
      if (isWanted(now)) return now;
      if (performance.now() > deadlineMs)
        throw new Error(`Gave up waiting, at ${JSON.stringify(now.fixtures)}`);
    }
  };
  return {
    child,
    ended,
    origin,
    post,
    state,
    stateWhere,
    ask: async (name: string, body: unknown) => (await (await post(name, body)).json()).result,
    /** Gives the fixture as it stands once the unit has its verdict. */
    async test(fixture: number, serial: string, fault?: string) {
      const response = await post("start", { fixture, serial, fault });
      if (!response.ok) throw new Error(await response.text());
      return (await stateWhere(({ fixtures }) => !fixtures[fixture]?.isBusy)).fixtures[fixture];
    },
    /** Needs `WITH_MEMORY_PROBE`. */
    async memory(): Promise<NodeJS.MemoryUsage> {
      output.stdout = "";
      child.kill("SIGUSR2");
      await until("the probe answers", () => output.stdout.includes("\n"));
      return JSON.parse(output.stdout);
    },
    stop() {
      child.kill("SIGTERM");
      return ended;
    },
  };
}
