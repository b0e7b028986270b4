import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { seededRandom } from "../drivers/emulation/random.js";
import { hidbench, startHidbench, until } from "./support/hidbench-process.js";
import { serveBench } from "./support/served-bench.js";

const BENCH = {
  instruments: { relays: { driver: "lcus-relay", channels: 4 }, more: { driver: "lcus-relay", channels: 1 } },
  wiring: { mouse: { battery: "relays.1", bind: "relays.4", testPins: "more.1" } },
};

/** The step switches two boards on, takes a measurement, and goes on with `rest`. */
const scenarioThat = (rest, settings = "") => `
  import { defineScenario } from "hidbench";
  export default defineScenario({
    name: "live", needs: ["mouse.battery", "mouse.bind", "mouse.testPins"],
    steps: [{ name: "live", measures: { taken: { max: 1 } }, ${settings} async run({ bench, clock, measure }) {
      await bench.mouse.battery.on();
      await bench.mouse.testPins.on();
      measure("taken", 1);
      ${rest}
    } }],
  });`;

const TOGGLES = scenarioThat("for (;;) await bench.mouse.bind.press(30);");

async function desk(scenario) {
  const served = await serveBench(BENCH);
  onTestFinished(served.close);
  writeFileSync(join(served.folder, "live.mjs"), scenario);
  const runsIn = (out) =>
    (existsSync(join(served.folder, out)) ? readdirSync(join(served.folder, out)) : []).filter(
      (name) => !name.startsWith("."),
    );
  return {
    ...served,
    runsIn,
    start: (out = "runs") =>
      startHidbench(["run", "live.mjs", "--serial", "S1", "--out", out], { cwd: served.folder }),
    untilLive: () => until("both boards are on", () => served.closedContacts.has("more.1")),
    async recordIn(out = "runs") {
      const [id] = runsIn(out);
      if (!existsSync(join(served.folder, out, id, "record.json"))) {
        await hidbench(["run", "radio", "--bench", "virtual", "--out", out], { cwd: served.folder });
      }
      return served.readJson(out, id, "record.json");
    },
  };
}

describe("a run that is killed", () => {
  const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL", "SIGKILL"] as const;

  it("ends with the relays open and an aborted record, at 50 random moments", async () => {
    const killTen = async (signal, lane) => {
      const bench = await desk(TOGGLES);
      const random = seededRandom(lane, "moment");
      let wereLive = 0;
      for (let trial = 0; trial < 10; trial++) {
        const out = `runs-${trial}`;
        const { child, ended } = bench.start(out);
        const journal = () =>
          readFileSync(join(bench.folder, out, bench.runsIn(out)[0], "journal.jsonl"), "utf8");
        await until("the run has begun", () => bench.runsIn(out).length > 0);
        // A few are killed while connecting, the rest with relays closed.
        if (trial % 5 > 0) await until("a relay is closed", () => bench.closedContacts.size > 0);
        await sleep(random.between(20, 600));
        wereLive += Math.min(1, bench.closedContacts.size);
        const hadMeasured = journal().includes('"taken"');
        child.kill(signal);
        const result = await ended;

        expect([...bench.closedContacts], `${signal}, trial ${trial}: ${result.stderr}`).toEqual([]);
        expect(result.signal ?? result.status).toBe(
          signal === "SIGKILL" ? signal : 128 + constants.signals[signal],
        );
        const record = await bench.recordIn(out);
        expect(record.outcome).toBe("aborted");
        if (hadMeasured) expect(record.steps[0].measurements).toMatchObject([{ name: "taken", value: 1 }]);
      }
      expect(wereLive).toBeGreaterThanOrEqual(8);
    };
    await Promise.all(
      [
        [0, 3],
        [1, 2, 4],
      ].map(async (lanes) => {
        for (const lane of lanes) await killTen(SIGNALS[lane], lane);
      }),
    );
  });

  it("finishes safe state however often Ctrl-C is pressed", async () => {
    const bench = await desk(TOGGLES);
    const { child, ended } = bench.start();
    await bench.untilLive();
    for (let presses = 0; presses < 5; presses++, await sleep(20)) child.kill("SIGINT");
    const { status, stderr } = await ended;
    expect([status, [...bench.closedContacts]]).toEqual([130, []]);
    expect(stderr).not.toContain("guard");
  });
});

describe("a run that goes wrong by itself", () => {
  it.each([
    ["throws", 'throw new Error("boom");', "", 3, "error"],
    [
      "leaves a rejection unhandled",
      'Promise.reject(new Error("boom")); await clock.sleep(60000);',
      "",
      3,
      "error",
    ],
    [
      "throws in a timer",
      'setTimeout(() => { throw new Error("boom"); }); await clock.sleep(60000);',
      "",
      3,
      "error",
    ],
    ["hangs", "setInterval(() => {}, 100); await new Promise(() => {});", "timeoutMs: 2000,", 3, "error"],
    ["calls process.exit(0)", "process.exit(0);", "", 3, "aborted"],
    ["blocks the event loop", "for (;;);", "", "SIGKILL", "aborted"],
  ])("is made safe when its step %s", async (_, code, settings, ending, outcome) => {
    const bench = await desk(scenarioThat(code, settings));
    const { status, signal } = await bench.start().ended;
    expect([signal ?? status, [...bench.closedContacts]]).toEqual([ending, []]);
    expect(await bench.recordIn()).toMatchObject({
      outcome,
      steps: [{ measurements: [{ name: "taken", value: 1 }] }],
    });
  });

  it("makes the rest safe when one board is unplugged during a long wait", async () => {
    const bench = await desk(scenarioThat("await clock.sleep(50000);"));
    const { ended } = bench.start();
    await bench.untilLive();
    await sleep(500);
    await bench.unplug("more");
    const { status } = await ended;
    expect([status, bench.closedContacts.has("relays.1")]).toEqual([3, false]);
    const record = await bench.recordIn();
    expect(record.problems[0].message).toMatch(/^more: /);
    expect(record.durationSeconds).toBeLessThan(50);
  });
});

describe("one owner for each instrument", () => {
  it("refuses a second process by naming the first, and takes over once that is dead", async () => {
    const bench = await desk(TOGGLES);
    const first = bench.start();
    await bench.untilLive();

    const second = await bench.start("second").ended;
    expect(second.status).toBe(3);
    expect(second.stdout).toContain(`process ${first.child.pid} on`);
    expect(bench.closedContacts).toContain("relays.1");

    first.child.kill("SIGKILL");
    writeFileSync(join(bench.folder, "live.mjs"), scenarioThat(""));
    const third = await bench.start("third").ended;
    expect([third.status, [...bench.closedContacts]]).toEqual([0, []]);
    await first.ended;
  });
});
