import { describe, expect, it } from "vitest";
import { defineScenario } from "../scenario/scenario.js";
import { defaultVirtualBench } from "../virtual/default-bench.js";
import { runVirtual } from "../virtual/run-virtual.js";

const NEEDS = ["mouse.battery", "mouse.testPins", "mouse.supply", "radio.tester"];
const CARRIER = { signal: "carrier", channel: 39, paStep: 7, pnCode: 0 };

/** Gives what really reached the unit: its highest voltage, and how long it was in test mode. */
async function runCapped(caps, run) {
  const seen = { volts: 0, leftTestAtMs: undefined };
  const record = await runVirtual(
    defineScenario({ name: "capped", needs: NEEDS, steps: [{ name: "a", timeoutMs: 1e6, run }] }),
    {
      config: { ...defaultVirtualBench(), caps },
      async onStart(_, backend) {
        const { kit } = (await backend.world()).fixtures[0];
        const setSupplyVolts = kit.mouse.setSupplyVolts.bind(kit.mouse);
        kit.mouse.setSupplyVolts = (volts) => {
          seen.volts = Math.max(seen.volts, volts);
          setSupplyVolts(volts);
        };
        kit.onTransition(({ from, atMs }) => from === "test" && Object.assign(seen, { leftTestAtMs: atMs }));
      },
    },
  );
  const problems = [...record.problems, record.steps[0].problem];
  return { ...seen, outcome: record.outcome, code: problems.find(Boolean)?.code };
}

describe("a cap on the supply", () => {
  it.each([
    [3, { outcome: "pass", volts: 3 }],
    [3.01, { outcome: "error", code: "bench.cap", volts: 2.8 }],
  ])("of 3 V, with %d V asked for", async (volts, expected) => {
    const raise = ({ bench }) => bench.mouse.battery.on().then(() => bench.mouse.supply.setVolts(volts));
    expect(await runCapped({ supplyVolts: 3 }, raise)).toMatchObject(expected);
  });

  it("holds for the bench file's own voltage too", async () => {
    expect(await runCapped({ supplyVolts: 2.5 }, ({ bench }) => bench.mouse.battery.on())).toMatchObject({
      code: "bench.cap",
      volts: 0,
    });
  });
});

describe("a cap of 10 s on transmitting", () => {
  it("adds up timed transmissions, and refuses the one that would not fit", async () => {
    let done = 0;
    const result = await runCapped({ transmitSeconds: 10 }, async ({ bench }) => {
      await bench.mouse.reach("test");
      for (; ; done++) await bench.radio.tester.transmit({ ...CARRIER, seconds: 4 });
    });
    expect([done, result.code]).toEqual([2, "bench.cap"]);
  });

  it("cuts the power to a transmission that has no end", async () => {
    let startMs;
    const result = await runCapped({ transmitSeconds: 10 }, async ({ bench, clock }) => {
      await bench.mouse.reach("test");
      startMs = (await bench.radio.tester.transmit({ ...CARRIER, seconds: 0 })).atMs;
      await clock.sleep(100_000);
    });
    expect(result).toMatchObject({ outcome: "error", code: "bench.cap" });
    expect(result.leftTestAtMs - startMs).toBeGreaterThan(9500);
    expect(result.leftTestAtMs - startMs).toBeLessThanOrEqual(10_000);
  });

  it("stops counting when the unit loses power", async () => {
    const result = await runCapped({ transmitSeconds: 10 }, async ({ bench, clock }) => {
      await bench.mouse.reach("test");
      await bench.radio.tester.transmit({ ...CARRIER, seconds: 0 });
      await clock.sleep(5000);
      await bench.mouse.reach("off");
      await clock.sleep(20_000);
    });
    expect(result.outcome).toBe("pass");
  });

  it("cannot be dodged with a raw command", async () => {
    expect(
      (await runCapped({ transmitSeconds: 10 }, ({ bench }) => bench.radio.tester.command(" tc 0"))).code,
    ).toBe("bench.cap");
  });
});
