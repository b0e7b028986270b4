import { expect, test } from "vitest";
import { rig } from "../emulation/rig.test-support.js";
import driver from "./driver.js";
import emulator from "./emulator.js";

const CARRIER = { frequencyHz: 2.44e9, powerDbm: -30 };

async function opened(before = "") {
  const emitted = [];
  const surroundings = { setInterference: (interference) => emitted.push(interference) };
  const { open, emulated } = rig(driver, emulator, { surroundings });
  emulated.stream.receive(Buffer.from(`${before}\n`));
  const instrument = await open();
  return { emitted, instrument, generator: instrument.capabilities.generator({ channel: 1, role: "radio" }) };
}

test("RF left on is off once it is open", async () => {
  expect((await opened("OUTP ON")).emitted).toEqual([expect.anything(), undefined]);
});

test("emits only what was asked for: pulses, then a plain carrier, then nothing", async () => {
  const { generator, emitted, instrument } = await opened();
  await generator.on({ ...CARRIER, pulse: { periodMs: 10, widthMs: 2 } });
  await generator.on(CARRIER);
  await instrument.safeState();
  const level = { frequencyHz: expect.closeTo(2.44e9, -4), powerDbm: expect.closeTo(-30, 0) };
  expect(emitted).toEqual([{ ...level, pulse: { periodMs: 10, widthMs: 2 } }, undefined, level, undefined]);
});

test.each([
  [{ frequencyHz: 9e9 }, /-222/],
  [{ frequencyHz: NaN }, /frequency above 0/],
  [{ powerDbm: 15 }, /maxPowerDbm/],
  [{ pulse: { periodMs: 1, widthMs: 2 } }, /shorter than its period/],
])("%j never reaches the air", async (change, message) => {
  const { generator, emitted } = await opened();
  await expect(generator.on({ ...CARRIER, ...change })).rejects.toThrow(message);
  expect(emitted).toEqual([]);
});
