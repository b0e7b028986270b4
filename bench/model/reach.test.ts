import { describe, expect, it } from "vitest";
import { PARAMETERS } from "../../firmware-model/index.js";
import { ALL_ROLES } from "../config/roles.js";
import { defineScenario } from "../scenario/scenario.js";
import { runVirtual } from "../virtual/run-virtual.js";
import { expectation } from "./model.js";

const UNIT_ROLES = ALL_ROLES.filter((role) => !role.startsWith("radio."));

async function onVirtualKit(run, uses = UNIT_ROLES) {
  let kit;
  const steps = [{ name: "a", timeoutMs: 600_000, run: (context) => run(context, kit) }];
  const record = await runVirtual(defineScenario({ name: "reach", uses, steps }), {
    async onStart(_, backend) {
      kit = (await backend.world()).fixtures[0].kit;
    },
  });
  return record.steps[0].problem?.message;
}

describe("reach", () => {
  const HID_TOUR = [
    "data",
    "test",
    "data",
    "bind",
    "data",
    "halted",
    "kissBind",
    "off",
    "data",
    "reconnect",
    "asleep",
    "data",
  ];

  it.each([
    ["keyboard", HID_TOUR],
    ["mouse", HID_TOUR.slice(0, -2)],
    ["bridge", ["data", "bind", "data", "test", "bind", "off"]],
  ])("takes the real %s through its modes", async (unit, tour) => {
    const reached = [];
    const problem = await onVirtualKit(async ({ bench }, kit) => {
      for (const mode of tour) {
        await bench[unit].reach(mode);
        reached.push(kit.modeOf(unit));
      }
    });
    expect([problem, reached]).toEqual([undefined, tour]);
  });

  it("names the fixture that a path lacks", async () => {
    const problem = await onVirtualKit(({ bench }) => bench.mouse.reach("test"), ["mouse.battery"]);
    expect(problem).toMatch(/cannot bring the mouse to "test". Wire mouse.testPins/);
  });
});

it("the nominal model predicts a key from the stimulus that was applied", async () => {
  const problem = await onVirtualKit(async ({ bench, clock, model }) => {
    await bench.keyboard.reach("data");
    const prediction = model.follow();
    const down = await bench.keyboard.matrix.down("A");
    await clock.sleep(20);
    const [report] = prediction.runs()[0].usb;
    expect(report).toMatchObject({ kind: "key", usagePage: 7, usage: 4, pressed: true });
    // The guide: 3.20 ms to the bridge, and 0.226 ms more to its endpoint.
    expect(report.atMs - down.atMs).toBeCloseTo(3.43, 0);
  });
  expect(problem).toBeUndefined();
});

it("an expectation spans its parameters' tolerances, with the weakest provenance", () => {
  const bindSeconds = expectation(
    PARAMETERS,
    (value) => (value("bridge.bindDwellMs") * 13 * value("bridge.bindPasses")) / 1000,
  );
  expect(bindSeconds).toEqual({
    value: 20.8,
    min: expect.closeTo(18.72),
    max: expect.closeTo(22.88),
    provenance: "documented",
  });
  expect(
    expectation(PARAMETERS, (value) => value("keyboard.keepAliveMs") + value("bridge.downKeyTimeoutMs"))
      .provenance,
  ).toBe("assumed");
});
