import { describe, expect, it } from "vitest";
import { defaultVirtualBench } from "../../bench/virtual/default-bench.js";
import { runVirtual } from "../../bench/virtual/run-virtual.js";
import { measured } from "../shared/record.test-support.js";

const set = { unit: "keyboard" };

describe("battery on the virtual bench", () => {
  it("finds the guide's weekly charge within 12 %, and follows the idle current", async () => {
    const good = await runVirtual("battery", { set, strict: true });
    const leaky = await runVirtual("battery", { set, altered: { "keyboard.idleCurrentA": 140e-6 } });
    const weekly = (record) => Number(measured(record, "keyboard.weeklyCharge").value);
    expect(good).toMatchObject({ outcome: "pass", notMeasured: [] });
    expect(Math.abs(weekly(good) / 23.72 - 1)).toBeLessThan(0.12);
    // 100 µA more for 168 hours, on a meter that is good to 10 %.
    expect(Math.abs((weekly(leaky) - weekly(good)) / 16.8 - 1)).toBeLessThan(0.1);
  });

  it("stays under the cap, and takes no credit for voltages at which the unit is dead", async () => {
    const config = { ...defaultVirtualBench(), caps: { supplyVolts: 2.9 } };
    const record = await runVirtual("battery", { set, config, altered: { "hid.minimumVolts": 2.3 } });
    const idle = record.steps.find(({ name }) => name === "keyboard idle")?.measurements;
    expect(idle?.map(({ name }) => name.replace(/.*At/, ""))).toEqual(["2.9V", "2.8V", "2.5V"]);
    expect(measured(record, "keyboard.worksDownTo").value).toBe(2.5);
    // An alkaline cell is half used at 1.25 V.
    const [life, simple] = ["batteryLife", "simpleBatteryLife"].map((name) =>
      measured(record, `keyboard.${name}`),
    );
    expect(life?.value).toBeLessThan(0.5 * Number(simple?.value));
  });

  it("gives no life for a unit that is dead at some voltage, where USB cannot show it", async () => {
    const bench = defaultVirtualBench();
    const { "bridge.usb": _usb, "bridge.power": _power, ...wiring } = bench.fixtures[0].wiring;
    const config = { ...bench, fixtures: [{ wiring }] } as const;
    const record = await runVirtual("battery", { set, config, altered: { "hid.minimumVolts": 2.1 } });
    expect(measured(record, "keyboard.batteryLife")).toMatchObject({ value: null, outcome: "inconclusive" });
  });

  it("will not sweep for a number of cells that the bench's voltage belies", async () => {
    const record = await runVirtual("battery", { set: { ...set, cells: "1" } });
    expect(record.outcome).toBe("error");
    expect(record.steps[0]?.problem?.message).toMatch(/2.8 V.*cells=N/);
  });
});
