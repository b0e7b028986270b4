import { describe, expect, it } from "vitest";
import { rig } from "../emulation/rig.test-support.js";
import { VirtualClock } from "../time/virtual-clock.js";
import driver from "./driver.js";
import emulator from "./emulator.js";

async function desk(respond = (clock) => clock.sleep(4000)) {
  const clock = new VirtualClock();
  const prompts = [];
  const warnings = [];
  const instrument = await driver.open({
    name: "manual",
    settings: driver.settings.parse({}),
    clock,
    links: undefined,
    warn: (message) => warnings.push(message),
    instruct(text) {
      prompts.push(text);
      return respond(clock);
    },
  });
  const contact = (channel, role) => instrument.capabilities.switch({ channel, role });
  return { clock, prompts, warnings, instrument, contact };
}

describe("a person as an instrument", () => {
  it("is asked in plain words, and the time spans the whole wait", async () => {
    const { contact, prompts } = await desk();
    expect(await contact(1, "keyboard.battery").on()).toEqual({ atMs: 2000, uncertaintyMs: 3000 });
    await contact(7, "bridge.bind").on();
    expect(prompts).toEqual([
      "Put the keyboard's batteries in (manual.1 on)",
      "Press and hold the bridge's bind button (manual.7 on)",
    ]);
  });

  it("is not asked for what changes nothing, but batteries may have been left in", async () => {
    const { contact, prompts, instrument } = await desk();
    await contact(2, "mouse.bind").off();
    await instrument.capabilities.matrix().releaseAll();
    await contact(1, "mouse.battery").off();
    await contact(1, "mouse.battery").off();
    expect(prompts).toEqual(["Take the mouse's batteries out (manual.1 off)"]);
  });

  it("is warned once of what to undo, an unconfirmed action included, and is not waited for", async () => {
    const { contact, clock, prompts, warnings, instrument } = await desk();
    await contact(1, "bridge.power").on();
    const pressing = contact(2, "bridge.bind").on();
    await clock.sleep(10);
    await instrument.safeState();
    await expect(pressing).rejects.toMatchObject({ code: "instrument.refused" });
    await instrument.close();
    expect(clock.nowMs()).toBe(4010);
    expect(prompts).toHaveLength(2);
    expect(warnings).toEqual([
      expect.stringContaining("Unplug the bridge"),
      expect.stringContaining("Release the bridge's bind"),
    ]);
  });

  it("is asked again after safe state, which nobody confirmed", async () => {
    const { contact, prompts, instrument } = await desk();
    await contact(3, "mouse.testPins").on();
    await instrument.safeState();
    await contact(3, "mouse.testPins").off();
    expect(prompts.at(-1)).toMatch(/^Remove the short/);
  });

  it("is a bench error when nobody can answer", async () => {
    const { contact } = await desk(() => Promise.reject(new Error("no terminal")));
    await expect(contact(1, "mouse.battery").on()).rejects.toThrow(/^manual: expected someone.*no terminal/);
  });

  it("is not asked for the impossible", async () => {
    const { capabilities } = (await desk()).instrument;
    await expect(capabilities.matrix().set(18, 0, true)).rejects.toThrow(/18 x 8/);
    await expect(capabilities.attenuator().setDb(Number.NaN)).rejects.toThrow(/0 to 110 dB/);
  });

  it("is emulated by following the instructions", async () => {
    const done = [];
    const note = (...values) => done.push(values);
    const surroundings = { setContact: note, setCrosspoint: note, setAttenuationDb: note };
    const { capabilities } = await rig(driver, emulator, { surroundings }).open();
    await capabilities.switch({ channel: 12, role: "mouse.left" }).on();
    await capabilities.matrix().set(17, 7, true);
    await capabilities.matrix().releaseAll();
    await capabilities.attenuator().setDb(30.25);
    expect(done).toEqual([[12, true], [17, 7, true], [17, 7, false], [30.25]]);
  });
});
