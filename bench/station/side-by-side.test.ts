import { describe, expect, it } from "vitest";
import { defineScenario } from "../scenario/scenario.js";
import { sideBySide } from "./side-by-side.test-support.js";

const scenarioOf = (needs, ...steps) =>
  defineScenario({ name: "test", needs, steps: steps.map((step, at) => ({ name: `step ${at}`, ...step })) });
const endSeconds = ({ steps }) => steps[0].startSeconds + steps[0].durationSeconds;

describe("binding on one radio medium", () => {
  const binds = (air) =>
    scenarioOf(["mouse.battery", "mouse.bind", "bridge.power", "bridge.bind"], {
      air,
      run: ({ bench }) => bench.mouse.reach("data"),
    });

  /** Binds both mice, then clicks each in turn. Gives, for each click, the fixtures whose bridges reported it. */
  async function bridgesHeard(seed, air) {
    const reported = [];
    const clicks = {
      name: "click",
      needs: ["mouse.left"],
      air: true,
      async run({ bench, clock }) {
        await clock.sleep(1000);
        reported.push([]);
        await bench.mouse.left.press(80);
        await clock.sleep(3000);
      },
    };
    const scenario = { ...binds(air), steps: [...binds(air).steps, clicks] };
    await sideBySide(seed, [{ scenario }, { scenario, startsAtMs: 7 * seed }], (world) => {
      for (const [at, { kit }] of world.fixtures.entries())
        kit.bridge.usb.onReport(() => reported.at(-1)?.push(at));
    });
    return reported.map((bridges) => [...new Set(bridges)]);
  }

  const SEEDS = [1, 2, 3, 4, 5, 6];

  it("with turns, each mouse's click comes out of its own bridge", async () => {
    for (const seed of SEEDS) expect(await bridgesHeard(seed, true)).toEqual([[0], [1]]);
  });

  it("without turns, a click can come out of the neighbour's", async () => {
    const seen = [];
    for (const seed of SEEDS) seen.push(await bridgesHeard(seed, false));
    expect(seen.some(([first, second]) => first.includes(1) || second.includes(0))).toBe(true);
  });
});

describe("taking turns", () => {
  const holdsAir = (durationMs) => scenarioOf([], { air: true, run: ({ clock }) => clock.sleep(durationMs) });

  it("an abort does not wait for the neighbour's turn to end", async () => {
    const [holder, aborted] = await sideBySide(1, [
      { scenario: holdsAir(30_000) },
      { scenario: holdsAir(1), startsAtMs: 10, abortedAfterMs: 1000 },
    ]);
    expect([holder.outcome, aborted.outcome, aborted.durationSeconds]).toEqual(["pass", "aborted", 1]);
  });

  it("a step that is cut short keeps the air until its unit has lost power", async () => {
    let modeSeen;
    let mouse;
    const throwsInTestMode = scenarioOf(
      ["mouse.battery", "mouse.testPins"],
      {
        lane: "a",
        air: true,
        async run({ bench }) {
          await bench.mouse.reach("test");
          throw new Error("boom");
        },
      },
      { lane: "b", run: ({ clock }) => clock.sleep(5000) },
      { lane: "c", air: true, run() {} },
    );
    const looks = scenarioOf([], {
      air: true,
      run() {
        modeSeen = mouse();
      },
    });
    const records = await sideBySide(
      1,
      [{ scenario: throwsInTestMode }, { scenario: looks, startsAtMs: 400 }],
      (world) => {
        mouse = () => world.fixtures[0].kit.modeOf("mouse");
      },
    );
    expect([...records.map(({ outcome }) => outcome), modeSeen]).toEqual(["error", "pass", "off"]);
    expect(endSeconds(records[1])).toBeGreaterThan(4);
  });

  it("a cleanup step gets the air that its own run has kept", async () => {
    const throws = { air: true, run: () => Promise.reject(new Error("boom")) };
    const scenario = { ...scenarioOf([], throws), cleanup: [{ name: "tidy", air: true, run() {} }] };
    const [record] = await sideBySide(1, [{ scenario }]);
    expect(record.steps.map(({ outcome }) => outcome)).toEqual(["error", "pass"]);
  });

  it("an open prompt does not stop the neighbour's clock", async () => {
    let answer;
    const operator = { letsTimeRun: true, ask: () => new Promise((resolve) => (answer = resolve)) };
    const asks = scenarioOf([], { timeoutMs: 1000, run: ({ prompt }) => prompt({ message: "Ready?" }) });
    const answersLate = scenarioOf([], { run: ({ clock }) => clock.sleep(20_000).then(() => answer("yes")) });
    const records = await sideBySide(1, [{ scenario: asks, operator }, { scenario: answersLate }]);
    expect(records.map(({ outcome }) => outcome)).toEqual(["pass", "pass"]);
  });
});
