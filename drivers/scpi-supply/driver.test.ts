import { expect, test } from "vitest";
import { TestLoad } from "../emulation/load.test-support.js";
import { rig } from "../emulation/rig.test-support.js";
import { VirtualClock } from "../time/virtual-clock.js";
import driver from "./driver.js";
import emulator from "./emulator.js";
import { parseApplied } from "./output.js";

async function opened(settings = {}, before = "") {
  const clock = new VirtualClock();
  const loads = [1, 2, 3].map(() => new TestLoad(clock.simulation));
  const surroundings = { load: (channel) => loads[channel - 1] };
  const { open, emulated } = rig(driver, emulator, { settings, clock, surroundings });
  const frontPanel = (line) => emulated.stream.receive(Buffer.from(`${line}\n`));
  frontPanel(before);
  const instrument = await open();
  const supply = (channel) => instrument.capabilities.supply({ channel, role: "keyboard.supply" });
  const volts = () =>
    loads.map(({ source }) => (source === "open" ? source : Number(source.volts.toFixed(2))));
  return { clock, loads, instrument, supply, volts, frontPanel };
}

test.each(["CH1:30V/3A,3.000,0.100", "CH1,3.000,0.1000"])("reads %s", (reply) => {
  expect(parseApplied(reply)).toEqual({ volts: 3, amps: 0.1 });
});

test("outputs left on are off once it is open", async () => {
  expect((await opened({}, "APPL CH2,12,3;:OUTP CH2,ON")).volts()).toEqual(["open", "open", "open"]);
});

test("each channel has its own voltage, settled when the call resolves", async () => {
  const { supply, volts, instrument } = await opened({ volts: [3, 2.8, 5] });
  await supply(1).setVolts(2.5);
  await supply(3).on();
  expect(volts()).toEqual(["open", "open", 5]);
  await supply(1).on();
  await supply(2).on();
  await supply(3).off();
  expect([volts(), supply(1).volts()]).toEqual([[2.5, 2.8, "open"], 2.5]);
  await instrument.check();
});

test("safe state overtakes a change in progress", async () => {
  const { supply, volts, instrument, clock } = await opened();
  const code = supply(3)
    .on()
    .catch((error) => error.code);
  await clock.sleep(200);
  await instrument.safeState();
  expect([await code, volts()]).toEqual(["instrument.refused", ["open", "open", "open"]]);
});

test.each([3.6, -1, NaN])("refuses %f V before sending it", async (wanted) => {
  const { supply } = await opened();
  await expect(supply(1).setVolts(wanted)).rejects.toThrow(/overVoltageVolts/);
  expect(supply(1).volts()).toBe(3);
});

test("a turned knob keeps the output off, or trips it", async () => {
  const { supply, volts, frontPanel, instrument, clock } = await opened();
  await supply(2).on();
  frontPanel("SOUR1:VOLT 3.3;:SOUR2:VOLT 12");
  await expect(supply(1).on()).rejects.toThrow(/read back 3 V/);
  await clock.sleep(100);
  await expect(instrument.check()).rejects.toThrow(/over-voltage protection has tripped/);
  expect(volts()).toEqual(["open", "open", "open"]);
});

test("a short is reported", async () => {
  const { supply, loads } = await opened();
  loads[0].draw(2);
  await expect(supply(1).on()).rejects.toThrow(/limiting the current/);
});

test.each([{ volts: 12 }, { volts: 3, overVoltageVolts: 3 }, { volts: [3, 3] }])("refuses %j", (settings) => {
  expect(driver.settings.safeParse(settings).success).toBe(false);
});
