import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { Bench } from "../fixtures/bench.js";
import { planRun } from "../runner/plan.js";
import { VirtualBackend } from "../virtual/virtual-backend.js";
import { CurrentTraces } from "./current-traces.js";
import { shiftStart } from "./shift.js";
import { Station } from "./station.js";
import { virtualLine } from "./virtual-line.js";
import { followModel } from "./worker/model-service.js";

async function stationThat(run, needs = []) {
  const outDirectory = mkdtempSync(join(tmpdir(), "hidbench-"));
  const config = { ...virtualLine(), serialPattern: "KB\\d+" };
  const backend = new VirtualBackend(config, { seed: 1 });
  const bench = new Bench(config, backend);
  onTestFinished(async () => {
    await bench.close();
    rmSync(outDirectory, { recursive: true });
  });
  const scenario = { name: "test", needs, steps: [{ name: "only", run }] };
  const station = new Station({
    bench,
    outDirectory,
    world: await backend.world(),
    plan: (fixture) => planRun({ scenario, sha256: "" }, config, { fixture }),
    names: { station: "line", operator: "day shift", scenario: "test" },
    results: { status: {}, earlierVerdicts: async () => [], runStored() {} },
    modelWorker: { call: async (_, ...inputs) => followModel(...inputs) },
  });
  const folders = () => readdirSync(outDirectory).filter((name) => !name.startsWith("."));
  return { station, outDirectory, folders, first: () => station.state().fixtures[0] };
}

it("shows no PASS for a record that could not be stored", async () => {
  const { station, outDirectory, folders, first } = await stationThat(() =>
    rmSync(join(outDirectory, folders()[0]), { recursive: true }),
  );
  await station.start(0, { serial: "KB1" });
  expect(first().run.verdict).toMatchObject({ outcome: "error", stored: false });
});

it("says so when a run's folder cannot be made, and stays usable", async () => {
  const { station, outDirectory, first } = await stationThat(() => {});
  rmSync(outDirectory, { recursive: true });
  writeFileSync(outDirectory, "");
  await station.start(0, { serial: "KB1" });
  expect(first()).toMatchObject({
    isBusy: false,
    run: undefined,
    startProblem: expect.stringContaining("KB1 was not tested"),
  });
  rmSync(outDirectory);
  await station.start(0, { serial: "KB1" });
  expect(first().run.verdict.outcome).toBe("pass");
});

it("takes the last PASS down when a scan is refused, and stores nothing for it", async () => {
  const { station, folders, first } = await stationThat(() => {});
  for (const [serial, problem] of [
    [" ", "empty"],
    ["MS1", "pattern"],
  ]) {
    await station.start(0, { serial: "KB1" });
    expect(() => station.start(0, { serial })).toThrow(problem);
    expect(first().run).toBeUndefined();
  }
  expect(folders()).toHaveLength(2);
});

it("refuses what would mix up two units", async () => {
  const { station, first } = await stationThat(({ prompt }) =>
    prompt({ message: "Lit?", choices: ["Yes", "No"] }),
  );
  const done = station.start(0, { serial: "KB1" });
  expect(() => station.start(0, { serial: "KB2" })).toThrow("still testing KB1");
  expect(() => station.start(1, { serial: "KB1" })).toThrow("being tested on fixture 1");
  expect(() => station.start(1, { serial: "KB2", unguarded: true })).toThrow("has just started");
  await expect.poll(() => first().run?.prompt).toBeDefined();
  expect(() => station.abort(0, "an earlier run")).toThrow("already ended");
  expect(() => station.answer(0, "an earlier prompt", "Yes")).toThrow("no longer open");
  expect(() => station.answer(0, first().run.prompt.id, "Perhaps")).toThrow("Yes, No");
  station.answer(0, first().run.prompt.id, "yes");
  await done;
  expect(first().run.verdict.outcome).toBe("pass");
});

it("shows the model's state and the meter's samples, not the unit's state", async () => {
  let during;
  let reading;
  const { station } = await stationThat(
    async ({ bench }) => {
      await bench.mouse.reach("data");
      reading = await bench.mouse.meter.sample(20);
      during = await station.live(0);
    },
    ["mouse.battery", "mouse.bind", "mouse.meter", "bridge.power", "bridge.bind"],
  );
  // With neither button working, the unit never enters bind mode. The model knows nothing of that.
  await station.start(0, { serial: "KB1", fault: "both-bind-buttons-dead" });
  const mouseIn = ({ machines }) => machines.find(({ title }) => title === "mouse protocol");
  expect(mouseIn(during)).toMatchObject({
    state: "data",
    diagram: expect.stringContaining("✓ BIND_RESPONSE"),
  });
  expect(mouseIn(await station.live(0)).state).toBe("off");
  expect(during.traces).toHaveLength(1);
  expect(Math.max(...during.traces[0].amps)).toBeCloseTo(reading.max, 4);
});

it("keeps a one-sample pulse in a trace, and only so much of a long one", () => {
  const currents = new CurrentTraces(0);
  const amps = new Float32Array(100_000).map((_, at) => (at === 99_000 ? 8 : at % 2));
  for (let second = 0; second < 3; second++)
    currents.add("mouse", { startMs: 1000 * second, intervalMs: 0.01, amps });
  const [trace, ...others] = currents.traces;
  expect([trace.amps.length, others]).toEqual([1500, []]);
  expect(trace.seconds[trace.amps.lastIndexOf(8)]).toBeCloseTo(2.99, 6);
});

it("finds the start of a shift, across midnight too", () => {
  const starts = [6 * 60, 14 * 60, 22 * 60];
  expect(shiftStart(starts, new Date(2026, 2, 1, 5, 59))).toEqual(new Date(2026, 1, 28, 22));
  expect(shiftStart(starts, new Date(2026, 2, 1, 14))).toEqual(new Date(2026, 2, 1, 14));
});
